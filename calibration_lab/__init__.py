"""The site: settings, command line, API, home page, scheduled jobs, backup and demo."""

from common import moved

moved.keep_resolving(__name__)
