"""Getting jobs done: within the test's own process, or by waiting for a server's worker."""

from survey.jobs.runner import Reporter, perform
from survey.models import Job
from tests.servers import wait_until


def finish_jobs():
    for job in Job.objects.filter(stage=Job.Stage.WAITING).order_by("created_at"):
        Job.objects.filter(pk=job.pk).update(stage=Job.Stage.RUNNING)
        perform(str(job.pk), Reporter())


def finished(client, response):
    """The page at which a response that started a job ends."""
    assert response.status_code == 302, response.text
    finish_jobs()
    return client.get(response.url, follow=True)


def downloaded(client, response):
    """The name and the content of a download, whether or not it needs a job."""
    if response.status_code == 302:
        finish_jobs()
        response = client.get(f"{response.url}result/")
    return response["Content-Disposition"].split('"')[1], b"".join(response.streaming_content)


def waited_for(visitor, url):
    """The page at which a real server's job ends."""
    wait_until(lambda: visitor.get(f"{url}progress/").status != 200, 300)
    return visitor.get(url)


def fetched(visitor, url):
    job = visitor.get(url).url
    assert "Ready" in waited_for(visitor, job).text, visitor.page.text
    return visitor.session.get(f"{job}result/").content
