from typing import Any

from allauth.account.auth_backends import AuthenticationBackend

from heatportal.accounts.roles import role_allows


class RoleBackend(AuthenticationBackend):
    """Signs in by email. Permissions come from the role in the current utility alone."""

    def has_perm(self, user_obj: Any, perm: str, obj: Any = None) -> bool:
        return user_obj.is_active and role_allows(user_obj.current_role, perm)

    def has_module_perms(self, user_obj: Any, app_label: str) -> bool:
        return user_obj.is_active and user_obj.current_role is not None
