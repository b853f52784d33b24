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
from common.errors import Refusal, refuse
from common.files import storage
from common.text import Text, say

# pyHanko imports a key type that is never used here.
warnings.filterwarnings("ignore", "DSA is deprecated")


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
        return say(
            "签名密钥不在有效期内（{a} 至 {b}）。管理员更换密钥后，待生成的文件会自动完成。",
            "The signing key has expired or is not yet valid ({a} to {b}). Pending documents finish once a manager replaces it.",
            a=self.valid_from.date(),
            b=self.valid_until.date(),
        )


def _path(generated: bool) -> Path:
    return storage.folder("keys") / ("signing-generated.p12" if generated else "signing.p12")


def _generate(name: str) -> bytes:
    key, now = ec.generate_private_key(ec.SECP256R1()), timezone.now()
    # A common name holds 64 bytes.
    subject = x509.Name(
        [x509.NameAttribute(NameOID.COMMON_NAME, name.encode()[:64].decode(errors="ignore") or "Calibration Lab")]
    )
    usage = x509.KeyUsage(True, True, *[False] * 7)  # digital signature and non-repudiation
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
    builder = builder.not_valid_before(now - timedelta(days=1)).not_valid_after(now + timedelta(days=3650))
    certificate = builder.add_extension(usage, critical=True).sign(key, hashes.SHA256())
    return pkcs12.serialize_key_and_certificates(None, key, certificate, None, serialization.NoEncryption())


@lru_cache(maxsize=2)
def _describe(bundle: bytes, is_generated: bool) -> Key:
    try:
        _, certificate, _ = pkcs12.load_key_and_certificates(bundle, None)
    except ValueError:
        certificate = None
    if certificate is None:
        raise refuse(
            "保存的签名密钥已损坏，请管理员重新上传。",
            "The stored signing key is damaged; a manager must upload it again.",
        )
    fingerprint = certificate.fingerprint(hashes.SHA256()).hex()
    return Key(
        certificate.subject.rfc4514_string(),
        certificate.not_valid_before_utc,
        certificate.not_valid_after_utc,
        fingerprint,
        is_generated,
    )


def _stored() -> tuple[bytes, bool] | None:
    return next(
        ((_path(generated).read_bytes(), generated) for generated in (False, True) if _path(generated).exists()), None
    )


def current_key() -> Key | None:
    """None until the first signature generates one."""
    return _describe(*stored) if (stored := _stored()) else None


def key_fault() -> Text | None:
    try:
        return key.fault() if (key := current_key()) else None
    except Refusal as refusal:
        return refusal.message


@lru_cache(maxsize=2)
def _signer(bundle: bytes) -> Any:
    from pyhanko.sign.signers import SimpleSigner

    return SimpleSigner.load_pkcs12_data(bundle, other_certs=[])


def _sign_with(bundle: bytes, content: bytes) -> bytes:
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    about = signers.PdfSignatureMetadata(
        field_name="Laboratory", subfilter=fields.SigSeedSubFilter.PADES, md_algorithm="sha256"
    )
    writer = IncrementalPdfFileWriter(io.BytesIO(content))
    return signers.sign_pdf(writer, about, signer=_signer(bundle), bytes_reserved=2 * len(bundle) + 8192).getvalue()


def sign(content: bytes, lab_name: str) -> bytes:
    if _stored() is None:
        with writing():  # So that two workers do not each make one.
            if _stored() is None:
                storage.write(_path(generated=True), _generate(lab_name))
    stored = _stored()
    assert stored
    if fault := _describe(*stored).fault():
        raise Refusal(fault)
    return _sign_with(stored[0], content)


@writing()
def install_key(actor: User, content: bytes, password: str) -> None:
    """It is stored without its password, readable by the server's account alone, since workers sign unattended."""
    require(actor, Role.MANAGER)
    try:
        key, certificate, chain = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except ValueError:
        raise refuse(
            "无法打开：这不是 PKCS#12 文件，或口令不正确。",
            "It is not a PKCS#12 file, or the password is wrong.",
            at=("key",),
        ) from None
    if certificate is None or not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise refuse(
            "文件须含有一个 RSA 或 ECDSA 私钥及其证书。",
            "It must hold an RSA or ECDSA key with its certificate.",
            at=("key",),
        )
    bundle = pkcs12.serialize_key_and_certificates(None, key, certificate, chain or None, serialization.NoEncryption())
    described = _describe(bundle, False)
    if fault := described.fault():
        raise Refusal(fault, ("key",))
    change = audit.Change(Text("签名密钥", "Signing key"), "", f"{described.subject} {described.fingerprint}")
    audit.log(actor, Text("更换签名密钥", "Replaced the signing key"), Lab.get(), [change])
    storage.write(_path(generated=False), bundle)
