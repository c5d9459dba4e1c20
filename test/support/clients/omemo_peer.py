"""python-omemo on the slixmpp client of peer.py. It trusts blindly, and each run is a new device."""
import asyncio
import xml.etree.ElementTree as ET

import oldmemo.etree
import omemo
import twomemo.etree
from slixmpp.exceptions import IqError
from slixmpp.xmlstream import tostring
from slixmpp.xmlstream.handler import CoroutineCallback
from slixmpp.xmlstream.matcher import MatchXPath

SCE = "{urn:xmpp:sce:1}"


class Storage(omemo.Storage):
    """The base class caches every value."""

    async def _load(self, key):
        return omemo.Nothing()

    async def _store(self, key, value): ...
    async def _delete(self, key): ...


async def start(xmpp, version):
    v2 = version == "v2"
    ns = "urn:xmpp:omemo:2" if v2 else "eu.siacs.conversations.axolotl"
    devices = f"{ns}:devices" if v2 else f"{ns}.devicelist"
    codec = twomemo.etree if v2 else oldmemo.etree
    me = xmpp.boundjid.bare

    def bundle_address(device):
        return (f"{ns}:bundles", str(device)) if v2 else (f"{ns}.bundles:{device}", None)

    async def publish(node, item, payload):
        options = xmpp["xep_0004"].make_form("submit")
        options.add_field("FORM_TYPE", "hidden", value="http://jabber.org/protocol/pubsub#publish-options")
        options.add_field("pubsub#access_model", value="open")
        await xmpp["xep_0060"].publish(me, node, id=item or "current", payload=payload, options=options)

    async def fetch(jid, node, item=None):
        try:
            reply = await xmpp["xep_0060"].get_items(jid, node, item_ids=[item] if item else None)
        except IqError:
            return None
        return reply.xml.find("{*}pubsub/{*}items/{*}item/*")

    class Peer(omemo.SessionManager):
        heard, errors, turn = [], [], asyncio.Lock()

        @staticmethod
        async def _upload_bundle(bundle):
            await publish(*bundle_address(bundle.device_id), codec.serialize_bundle(bundle))

        @staticmethod
        async def _download_bundle(namespace, bare_jid, device_id):
            element = await fetch(bare_jid, *bundle_address(device_id))
            if element is None:
                raise omemo.BundleNotFound(f"{bare_jid} {device_id}")
            return codec.parse_bundle(element, bare_jid, device_id)

        @staticmethod
        async def _upload_device_list(namespace, device_list):
            await publish(devices, None, codec.serialize_device_list(device_list))

        @staticmethod
        async def _download_device_list(namespace, bare_jid):
            element = await fetch(bare_jid, devices)
            return {} if element is None else codec.parse_device_list(element)

        @staticmethod
        async def _send_message(message, bare_jid):
            stanza = xmpp.make_message(bare_jid, mtype="chat")
            stanza.xml.extend([codec.serialize_message(message), ET.Element("{urn:xmpp:hints}store")])
            stanza.send()

        @staticmethod
        async def _delete_bundle(namespace, device_id): ...
        async def _make_trust_decision(self, undecided, identifier): ...

        async def _evaluate_custom_trust_level(self, device):
            return omemo.TrustLevel.TRUSTED

        async def encrypted_element(self, jid, text, envelope=None):
            """Gives the <encrypted/> element, for the test to send as it likes."""
            if v2 and not envelope:
                root = ET.Element(f"{SCE}envelope")
                ET.SubElement(ET.SubElement(root, f"{SCE}content"), "{jabber:client}body").text = text
                ET.SubElement(root, f"{SCE}from", jid=me)
                envelope = tostring(root)
            async with self.turn:
                for owner in (jid, me):
                    await self.refresh_device_list(ns, owner)
                messages, _ = await self.encrypt(frozenset({jid}), {ns: (envelope or text).encode()})
            return tostring(codec.serialize_message(next(iter(messages))))

        async def hear(self, stanza):
            sender, element = stanza["from"].bare, stanza.xml.find(f"{{{ns}}}encrypted")
            try:
                async with self.turn:
                    message = codec.parse_message(element, sender) if v2 else await codec.parse_message(element, sender, me, self)
                    plain, _, _ = await self.decrypt(message)
                if plain:
                    self.heard.append(ET.fromstring(plain).findtext(f"{SCE}content/{{jabber:client}}body") if v2 else plain.decode())
            except Exception as error:
                self.errors.append(repr(error))

        async def fingerprint(self):
            own, _ = await self.get_own_device_information()
            return "".join(self.format_identity_key(own.identity_key))

    storage = Storage()
    peer = await Peer.create([(twomemo.Twomemo if v2 else oldmemo.Oldmemo)(storage)], storage, me, None, "blind")
    await peer.after_history_sync()
    xmpp.register_handler(CoroutineCallback("omemo", MatchXPath(f"{{jabber:client}}message/{{{ns}}}encrypted"), peer.hear))
    return peer
