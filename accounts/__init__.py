"""The lab, its people and their roles, passwords, the audit trail and mail."""

from common import moved

moved.keep_resolving(__name__)
