"""An SMTP server on loopback that keeps what it is sent."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller

from tests import servers


class Mailbox:
    def __init__(self):
        self.port = servers.free_port()
        self.url = f"mailto://127.0.0.1:{self.port}?from=fleet@example.org&to=duty@example.org"
        self.is_full = False
        self._messages = []

    async def handle_DATA(self, server, session, envelope):
        if self.is_full:
            return "452 Mailbox full"
        self._messages.append(email.message_from_bytes(envelope.content, policy=email.policy.SMTP))
        return "250 OK"

    def take(self):
        """The subject and text of each message accepted since the last call."""
        messages, self._messages = self._messages, []
        return [(message["Subject"], message.get_body().get_content()) for message in messages]


@contextmanager
def listening():
    mailbox = Mailbox()
    server = Controller(mailbox, "127.0.0.1", mailbox.port, server_hostname="localhost")
    server.start()
    try:
        yield mailbox
    finally:
        server.stop()
