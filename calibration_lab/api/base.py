"""What every endpoint shares: tokens, roles, paging, and refusals as JSON."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

import django_filters
from django.conf import settings
from django.db.models import Q, QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, mixins, pagination, parsers, permissions, renderers, viewsets
from rest_framework.response import Response

from accounts.access import require
from accounts.middleware import status_of
from accounts.models import Role, User
from accounts.passwords import token_holder
from common.errors import Refusal, format_place, refuse
from common.files.json_toml import read_json
from common.text import Text
from common.web.listing import PAGE_SIZE
from procedures.metrology.questions import Ambiguous

# An id goes to the database only if it has no more digits than a database can compare.
_MAX_ID_DIGITS = 9
MAX_ID = 10**_MAX_ID_DIGITS
_ID_PATTERN = f"[0-9]{{1,{_MAX_ID_DIGITS}}}"


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        user = token_holder(key)
        if user is None:
            raise exceptions.AuthenticationFailed(str(Text("令牌无效或已吊销。", "The token is unknown or revoked.")))
        return user, None


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "Token <token>"}


class ByRole(permissions.BasePermission):
    """An action that its view's `roles` does not list is closed."""

    def has_permission(self, request: Any, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        if view.action not in (None, "metadata"):
            require(request.user, *view.roles.get(view.action, ()))
        return True


class CursorPages(pagination.CursorPagination):
    ordering = "-id"
    page_size = PAGE_SIZE
    page_size_query_param = "page_size"
    max_page_size = 500

    def decode_cursor(self, request: Any) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not re.fullmatch(_ID_PATTERN, cursor.position):
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor


class ExactJson(parsers.JSONParser):
    """A reading sent as the number 10.000 keeps its zeros."""

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        content = stream.read(limit + 1)
        if len(content) > limit:
            raise refuse("请求超过 {n} MB。", "The request is over {n} MB.", n=limit // 2**20)
        return read_json(content)


def search_filter(matching: Callable[[str], Q]) -> django_filters.CharFilter:
    def search(queryset: QuerySet[Any], name: str, words: str) -> QuerySet[Any]:
        return queryset.filter(matching(words))

    return django_filters.CharFilter(method=search, max_length=100, label="Search")


def id_filter(field: str) -> django_filters.NumberFilter:
    return django_filters.NumberFilter(field, min_value=0, max_value=MAX_ID)


def _error_json(refusal: Refusal) -> dict[str, Any]:
    error: dict[str, Any] = {"place": format_place(refusal.place), "message": str(refusal.message)}
    if refusal.rule:
        error["rule"] = refusal.rule
    if isinstance(refusal, Ambiguous):
        error["choices"] = refusal.choices
    return error


class Readable(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    roles: Mapping[str, tuple[Role, ...]] = {}
    lookup_value_regex = _ID_PATTERN
    metadata_class = None
    authentication_classes = [TokenAuthentication]
    permission_classes = [ByRole]
    parser_classes = [ExactJson]
    renderer_classes = [renderers.JSONRenderer]
    pagination_class = CursorPages
    filter_backends = [DjangoFilterBackend]

    def handle_exception(self, error: Exception) -> Response:
        if not isinstance(error, Refusal):
            return super().handle_exception(error)
        errors = [_error_json(refusal) for refusal in error.each()]
        return Response({"detail": str(error), "errors": errors}, status_of(error))

    @property
    def actor(self) -> User:
        return self.request.user

    def valid(self, serializer_class: Any) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data
