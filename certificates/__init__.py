"""What leaves the lab: certificates, their files, traceability and recalls."""

from common import moved

moved.keep_resolving(__name__)
