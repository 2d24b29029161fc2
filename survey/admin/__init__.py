"""The admin's pages. They show and export what was stored, and never edit it."""

from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models.signals import post_migrate

from survey.admin.accounts import AccountAdmin
from survey.admin.judgement_list import JudgementAdmin
from survey.admin.participant_pages import ParticipantAdmin
from survey.admin.permissions import create_groups
from survey.admin.study_list import StudyAdmin
from survey.models import Judgement, Participant, Study

admin.site.site_header = admin.site.site_title = "chordjury"
admin.site.index_title = "Administration"
admin.site.site_url = None
admin.site.enable_nav_sidebar = False
admin.site.register(Study, StudyAdmin)
admin.site.register(Participant, ParticipantAdmin)
admin.site.register(Judgement, JudgementAdmin)
admin.site.unregister(User)
admin.site.register(User, AccountAdmin)

post_migrate.connect(create_groups, sender=apps.get_app_config("survey"))
