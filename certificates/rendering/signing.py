"""The lab's key, and the PAdES signature that it puts over a whole PDF."""

from __future__ import annotations

import io
import warnings
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID
from django.utils import timezone

from accounts import audit
from accounts.access import require
from accounts.models import Lab, Role, User
from common.db.transactions import writing
from common.errors import Refusal
from common.files import storage
from common.text import Text

# pyHanko imports a key type that is never used here.
warnings.filterwarnings("ignore", "DSA is deprecated")

_COMMON_NAME_BYTES = 64  # All that X.509 allows.
_GENERATED_KEY_LIFE = timedelta(days=3650)

_OUT_OF_DATE = Text(
    "签名密钥不在有效期内（{a} 至 {b}）。管理员更换密钥后，待生成的文件会自动完成。",
    "The signing key has expired or is not yet valid ({a} to {b}). Pending documents finish once a manager replaces it.",
)
_DAMAGED = Text(
    "保存的签名密钥已损坏，请管理员重新上传。",
    "The stored signing key is damaged; a manager must upload it again.",
)
_CANNOT_OPEN = Text(
    "无法打开：这不是 PKCS#12 文件，或口令不正确。",
    "It is not a PKCS#12 file, or the password is wrong.",
)
_NO_USABLE_KEY = Text(
    "文件须含有一个 RSA 或 ECDSA 私钥及其证书。",
    "It must hold an RSA or ECDSA key with its certificate.",
)


@dataclass(frozen=True)
class Key:
    subject: str
    valid_from: datetime
    valid_until: datetime
    fingerprint: str
    is_generated: bool

    def fault(self) -> Text | None:
        if self.valid_from <= timezone.now() <= self.valid_until:
            return None
        return _OUT_OF_DATE.format(a=self.valid_from.date(), b=self.valid_until.date())


@dataclass(frozen=True)
class _KeyFile:
    bundle: bytes  # PKCS#12, without a password
    is_generated: bool


def _key_path(generated: bool) -> Path:
    name = "signing-generated.p12" if generated else "signing.p12"
    return storage.folder("keys") / name


def _generate(lab_name: str) -> bytes:
    """A new key with a self-signed certificate, as PKCS#12."""
    key = ec.generate_private_key(ec.SECP256R1())
    now = timezone.now()
    common_name = lab_name.encode()[:_COMMON_NAME_BYTES].decode(errors="ignore")
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, common_name or "Calibration Lab")])
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,  # non-repudiation
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    certificate = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _GENERATED_KEY_LIFE)
        .add_extension(usage, critical=True)
        .sign(key, hashes.SHA256())
    )
    return pkcs12.serialize_key_and_certificates(
        name=None, key=key, cert=certificate, cas=None, encryption_algorithm=serialization.NoEncryption()
    )


@lru_cache(maxsize=2)
def _describe(key_file: _KeyFile) -> Key:
    try:
        _, certificate, _ = pkcs12.load_key_and_certificates(key_file.bundle, password=None)
    except ValueError:
        certificate = None
    if certificate is None:
        raise Refusal(_DAMAGED)
    return Key(
        subject=certificate.subject.rfc4514_string(),
        valid_from=certificate.not_valid_before_utc,
        valid_until=certificate.not_valid_after_utc,
        fingerprint=certificate.fingerprint(hashes.SHA256()).hex(),
        is_generated=key_file.is_generated,
    )


def _stored_key_file() -> _KeyFile | None:
    """The one that a manager installed, or else the generated one."""
    for is_generated in (False, True):
        path = _key_path(is_generated)
        if path.exists():
            return _KeyFile(path.read_bytes(), is_generated)
    return None


def current_key() -> Key | None:
    """None until the first signature generates one."""
    key_file = _stored_key_file()
    return _describe(key_file) if key_file else None


def key_fault() -> Text | None:
    try:
        key = current_key()
    except Refusal as refusal:
        return refusal.message
    return key.fault() if key else None


@lru_cache(maxsize=2)
def _signer(bundle: bytes) -> Any:
    from pyhanko.sign.signers import SimpleSigner

    return SimpleSigner.load_pkcs12_data(bundle, other_certs=[])


def _sign_with(bundle: bytes, content: bytes) -> bytes:
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory", subfilter=fields.SigSeedSubFilter.PADES, md_algorithm="sha256"
    )
    writer = IncrementalPdfFileWriter(io.BytesIO(content))
    # The signature holds the key's certificates, and is written in hexadecimal.
    room = 2 * len(bundle) + 8192
    return signers.sign_pdf(writer, metadata, signer=_signer(bundle), bytes_reserved=room).getvalue()


def sign(content: bytes, lab_name: str) -> bytes:
    if _stored_key_file() is None:
        with writing():  # So that two workers do not each make one.
            if _stored_key_file() is None:
                storage.write(_key_path(generated=True), _generate(lab_name))
    key_file = _stored_key_file()
    assert key_file
    fault = _describe(key_file).fault()
    if fault:
        raise Refusal(fault)
    return _sign_with(key_file.bundle, content)


def _without_password(content: bytes, password: str) -> bytes:
    try:
        key, certificate, chain = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except ValueError:
        raise Refusal(_CANNOT_OPEN, ("key",)) from None
    if certificate is None or not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise Refusal(_NO_USABLE_KEY, ("key",))
    return pkcs12.serialize_key_and_certificates(
        name=None, key=key, cert=certificate, cas=chain or None, encryption_algorithm=serialization.NoEncryption()
    )


@writing()
def install_key(actor: User, content: bytes, password: str) -> None:
    """It is stored without its password, readable by the server's account alone, since workers sign unattended."""
    require(actor, Role.MANAGER)
    bundle = _without_password(content, password)
    key = _describe(_KeyFile(bundle, is_generated=False))
    fault = key.fault()
    if fault:
        raise Refusal(fault, ("key",))
    change = audit.Change(Text("签名密钥", "Signing key"), "", f"{key.subject} {key.fingerprint}")
    audit.log(actor, Text("更换签名密钥", "Replaced the signing key"), Lab.get(), [change])
    storage.write(_key_path(generated=False), bundle)
