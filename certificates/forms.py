"""The forms for numbering, the signing key, withdrawal, checking a file, in-house certificates and recalls."""

from __future__ import annotations

from django import forms

from certificates.models import Numbering, Recall, RecallDecision
from common.text import Text
from common.web.forms import Form, ModelForm, long_text, password_field
from records.forms import ReasonForm, SignForm


class NumberingForm(ModelForm):
    hints = {
        "pattern": Text(
            "{seq:4} 是补足 4 位的序号；可加 {year}、{yy}、{month}，序号随之按年或按月从 1 开始。",
            "{seq:4} is the sequence, padded to 4 digits. With {year}, {yy} or {month} it restarts from 1 each year or month.",
        ),
        "continue_from": Text(
            "本系统从它的下一个号开始；新实验室填 0。",
            "The system continues from the number after it. A new lab leaves 0.",
        ),
    }

    class Meta(ModelForm.Meta):
        model = Numbering
        fields = list(Numbering.LABELS)


class KeyForm(Form):
    key = forms.FileField(widget=forms.FileInput({"accept": ".p12,.pfx"}))
    key_password = password_field(new=True, required=False)
    labels = {"key": Text("PKCS#12 文件", "PKCS#12 file"), "key_password": Text("文件口令", "Its password")}


class WithdrawForm(ReasonForm, SignForm):
    field_order = ["reason"]
    labels = {**ReasonForm.labels, **SignForm.labels}


class CompareForm(Form):
    file = forms.FileField(widget=forms.FileInput({"accept": "application/pdf"}))
    labels = {"file": Text("您手中的 PDF", "The PDF you hold")}


class InHouseForm(Form):
    number = forms.CharField(max_length=80)
    labels = {"number": Text("本实验室的证书编号", "This lab's certificate number")}
    hints = {
        "number": Text(
            "先把标准器登记为被校仪器并出具证书；其出厂编号或管理编号须等于标准器的编号。",
            "First calibrate the standard as an instrument whose serial or management number is the standard's number.",
        )
    }


class RecallForm(ModelForm):
    hints = {"since": Text("通常是上次确认合格的日期。", "Usually the day it was last known to be good.")}

    class Meta(ModelForm.Meta):
        model = Recall
        fields = ["since", "until", "finding"]


class DecisionForm(Form):
    decision = forms.ChoiceField()
    note = long_text()
    hints = {
        "decision": Text(
            "尚未签发的记录，只有判定为“结果不受影响”才能签发。",
            'A record that is not yet issued goes on only if its results are "unaffected".',
        )
    }
    labels = RecallDecision.LABELS
    options = {"decision": {"": "", **RecallDecision.WORDINGS["decision"]}}
