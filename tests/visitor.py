"""A person at the pages of a running lab, with a session but no browser."""

import uuid
from dataclasses import dataclass
from email.message import Message
from urllib.error import HTTPError
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import lxml.html


@dataclass
class Answer:
    status: int
    path: str  # after any redirects
    headers: Message
    content: bytes

    @property
    def main(self):
        return lxml.html.fromstring(self.content.decode()).find(".//main")

    @property
    def text(self):
        return " ".join(self.main.text_content().split())

    @property
    def links(self):
        return self.main.xpath(".//a/@href")


class Visitor:
    def __init__(self, url):
        self.url = url
        self.cookies = HTTPCookieProcessor()
        self.opener = build_opener(ProxyHandler({}), self.cookies)

    def sign_in(self, username, password):
        self.get("/sign-in/")
        answer = self.post("/sign-in/", username=username, password=password)
        assert answer.path != "/sign-in/", answer.text
        return self

    def get(self, path):
        return self._open(Request(self.url + path))

    def post(self, path, **fields):
        """A field that is a pair of a name and bytes goes as a file."""
        boundary = uuid.uuid4().hex
        body = b""
        for name, value in fields.items():
            filename, content = value if isinstance(value, tuple) else ("", str(value).encode())
            about = f'name="{name}"; filename="{filename}"' if filename else f'name="{name}"'
            body += f"--{boundary}\r\nContent-Disposition: form-data; {about}\r\n\r\n".encode() + content + b"\r\n"
        body += f"--{boundary}--\r\n".encode()
        token = next(cookie.value for cookie in self.cookies.cookiejar if cookie.name == "csrftoken")
        headers = {"Content-Type": f"multipart/form-data; boundary={boundary}", "X-CSRFToken": token}
        return self._open(Request(self.url + path, body, headers))

    def _open(self, request):
        try:
            response = self.opener.open(request, timeout=240)
        except HTTPError as error:
            response = error
        with response:
            return Answer(response.status, response.url.removeprefix(self.url), response.headers, response.read())
