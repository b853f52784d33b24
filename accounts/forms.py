"""Forms for the lab's settings, its people, passwords and tokens."""

from __future__ import annotations

from typing import Any

from django import forms

from accounts import accreditation
from accounts.models import Lab, User
from accounts.services import time_zones
from common.errors import Refusal
from common.files import storage, uploads
from common.text import Text
from common.web.forms import Form, ModelForm, password_field

PASSWORD = Text("密码", "Password")
_PASSWORD_HINT = Text("至少 10 个字符。", "At least 10 characters.")


class ImageForm(ModelForm):
    """For each name in `images`, the model keeps the hash of a stored PNG."""

    images: tuple[str, ...] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.images:
            label = self.instance.LABELS[name]
            self.fields[name] = forms.FileField(
                required=False,
                label=str(label),
                help_text=str(self.hints.get(name, "")),
                widget=forms.FileInput({"accept": "image/*"}),
            )
            digest = getattr(self.instance, name)
            if digest:
                self.fields[name].stored_image = digest  # type: ignore[attr-defined]
                remove_label = Text("移除", "Remove ") + label
                self.fields[f"remove_{name}"] = forms.BooleanField(required=False, label=str(remove_label))

    def _take_image(self, name: str) -> None:
        upload = self.cleaned_data.get(name)
        if upload:
            png = uploads.printable_image(uploads.content_of(upload))
            setattr(self.instance, name, storage.keep(png))
        elif self.cleaned_data.get(f"remove_{name}"):
            setattr(self.instance, name, "")

    def clean(self) -> dict[str, Any] | None:
        for name in self.images:
            try:
                self._take_image(name)
            except Refusal as refusal:
                self.add_error(name, str(refusal.message))
        return super().clean()


class LabForm(ImageForm):
    accreditation_change = forms.CharField(required=False)
    images = ("logo", "seal", "accreditation_mark")
    labels = {"accreditation_change": Text("对认可的更改属于", "A change to the accreditation is")}
    options = {"rounding": Lab.ROUNDINGS, "accreditation_change": {"": "—", **accreditation.CHANGES}}
    hints = {
        "site_url": Text(
            "证书二维码和邮件中的链接指向此网址；留空则证书不印二维码。",
            "QR codes and mail link to it. Without it a certificate has no QR code.",
        ),
        "seal": Text("最好是透明背景的 PNG。", "Best as a PNG with a clear background."),
        "three_people": Text(
            "不勾选时，授权签字人可以一步完成核验和批准。", "Otherwise a signatory may check and approve in one step."
        ),
        "accredited_from": Text(
            "证书印的是校准当天有效的认可编号和标识。留空则自保存之日起。",
            "A certificate carries the number and mark in force on its calibration date. Blank for the day you save them.",
        ),
        "accredited_until": Text("留空表示长期有效。", "Blank for no end."),
        "accreditation_mark": Text(
            "仅当证书中有结果在认可范围内时才印出。", "Prints only where results lie within the accredited scope."
        ),
    }

    class Meta(ModelForm.Meta):
        model = Lab
        fields = [
            "name",
            "name_en",
            "address",
            "phone",
            "email",
            "time_zone",
            "site_url",
            "rounding",
            "three_people",
            "accreditation_number",
            "accredited_from",
            "accredited_until",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("time_zone", {zone: zone for zone in time_zones()})
        if not accreditation.is_in_use():
            del self.fields["accreditation_change"]


class PersonForm(ImageForm):
    images = ("signature",)
    hints = {
        "is_technician": Text("录入和提交原始记录。", "Enters and submits records."),
        "is_reviewer": Text("核验或退回别人录入的记录。", "Checks or returns records that others entered."),
        "is_signatory": Text("批准并签发证书；须同时是核验员。", "Approves certificates; must also be a reviewer."),
        "is_manager": Text("管理实验室设置、人员和校准程序。", "Looks after settings, people and procedures."),
        "is_active": Text(
            "取消后不能登录，已有的签名不受影响。", "Cleared, the person cannot sign in. Past signatures stand."
        ),
    }

    class Meta(ModelForm.Meta):
        model = User
        fields = [
            "username",
            "name",
            "post",
            "email",
            "is_technician",
            "is_reviewer",
            "is_signatory",
            "is_manager",
            "is_active",
        ]


class NewPersonForm(PersonForm):
    new_password = password_field(new=True)
    field_order = ["username", "new_password"]
    labels = {"new_password": Text("初始密码", "First password")}
    hints = {
        **PersonForm.hints,
        "new_password": _PASSWORD_HINT + Text("首次登录时须更改。", " They replace it on first signing in."),
    }


class AccountForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = User
        fields = ["username", "name", "email", "is_active"]


class NewAccountForm(AccountForm):
    new_password = password_field(new=True)
    labels = NewPersonForm.labels
    hints = NewPersonForm.hints


class SignInForm(Form):
    username = forms.CharField(max_length=200, widget=forms.TextInput({"autofocus": True, "autocomplete": "username"}))
    password = password_field()
    labels = {"username": User.LABELS["username"], "password": PASSWORD}


class NewPasswordForm(Form):
    new_password = password_field(new=True)
    again = password_field(new=True)
    labels = {"new_password": Text("新密码", "New password"), "again": Text("再次输入", "Once more")}
    hints = {"new_password": _PASSWORD_HINT}

    def clean_again(self) -> str:
        if self.cleaned_data["again"] != self.cleaned_data.get("new_password"):
            raise forms.ValidationError(str(Text("两次输入的密码不一致。", "The two passwords differ.")))
        return self.cleaned_data["again"]


class ChangePasswordForm(NewPasswordForm):
    password = password_field()
    field_order = ["password"]
    labels = {**NewPasswordForm.labels, "password": Text("现用密码", "Present password")}


class FirstManagerForm(NewPasswordForm):
    username = forms.CharField(max_length=60)
    name = forms.CharField(max_length=60)
    field_order = ["username", "name"]
    labels = {**User.LABELS, **NewPasswordForm.labels, "new_password": PASSWORD}


class TokenForm(Form):
    name = forms.CharField(max_length=60)
    labels = {"name": Text("用途", "Purpose")}
