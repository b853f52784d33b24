"""What every package needs: bilingual text, refusals, named rules, the database, files and page parts."""

from common import moved

moved.keep_resolving(__name__)
