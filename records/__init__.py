"""The raw record, from its first cell to its approval."""

from common import moved

moved.keep_resolving(__name__)
