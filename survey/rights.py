"""Who may do what with a study: by a permission for the whole site, or by a role in that study."""

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import QuerySet

from survey.models import Colleague, Role, Study

Account = User | AnonymousUser
VIEW, EXPORT, CHANGE = "survey.view_study", "survey.export_study", "survey.change_study"
CREATE = "survey.add_study"
ROLES: dict[str, list[str]] = {
    Role.VIEWER: [VIEW],
    Role.EXPORTER: [VIEW, EXPORT],
    Role.MANAGER: [VIEW, EXPORT, CHANGE],
}


def may(user: Account, permission: str, study: Study) -> bool:
    return may_everywhere(user, permission) or _roles(user, permission).filter(study=study).exists()


def may_everywhere(user: Account, permission: str) -> bool:
    return user.has_perms([VIEW, permission])


def studies_of(user: Account, permission: str = VIEW) -> QuerySet[Study]:
    """The studies in which the user has this permission."""
    if may_everywhere(user, permission):
        return Study.objects.all()
    return Study.objects.filter(pk__in=_roles(user, permission).values("study"))


def sees_every_row(user: Account) -> bool:
    """Whether a long list can do without its slow filter by `studies_of`."""
    return may_everywhere(user, VIEW) and not Study.with_deleting.filter(deleting=True).exists()


def identifiable_by(user: Account) -> QuerySet[Study]:
    """Where recruiter IDs and free text are shown. Erasing on request needs them too."""
    return studies_of(user, EXPORT) | studies_of(user, CHANGE)


def may_create(user: Account) -> bool:
    return user.has_perm(CREATE) or may_everywhere(user, CHANGE)


def appoint(user: User, study: Study, role: str = Role.MANAGER) -> None:
    """Give a user their one role in a study. Whoever makes a study is its first manager."""
    study.colleagues.update_or_create(user=user, defaults={"role": role})


def _roles(user: Account, permission: str) -> QuerySet[Colleague]:
    if not (isinstance(user, User) and user.is_active and user.is_staff):
        return Colleague.objects.none()
    enough = [role for role, permissions in ROLES.items() if permission in permissions]
    return Colleague.objects.filter(user=user, role__in=enough)
