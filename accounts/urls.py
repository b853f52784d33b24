"""The addresses of signing in, one's own account and the lab's settings."""

from django.urls import path

from accounts import views

urlpatterns = [
    path("sign-in/", views.sign_in, name="sign-in"),
    path("sign-out/", views.sign_out, name="sign-out"),
    path("language/", views.language, name="language"),
    path("setup/<slug:code>/", views.first_manager, name="first-manager"),
    path("account/password/", views.password, name="password"),
    path("account/tokens/", views.tokens, name="tokens"),
    path("account/tokens/<id:pk>/revoke/", views.revoke_token, name="token-revoke"),
    path("images/<slug:digest>/", views.image, name="image"),
    path("settings/", views.lab, name="lab"),
    path("settings/people/", views.people, name="people"),
    path("settings/people/new/", views.person_new, name="person-new"),
    path("settings/people/<id:pk>/", views.person, name="person"),
    path("settings/people/<id:pk>/password/", views.reset_password, name="person-password"),
    path("settings/audit/", views.audit_trail, name="audit"),
]
