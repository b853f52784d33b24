"""Customers, their instruments, and the lab's reference standards."""

from common import moved

moved.keep_resolving(__name__)
