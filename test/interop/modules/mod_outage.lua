-- While the file "outage" exists, "localhost" and these rooms cannot reach each other.
local st = require "prosody.util.stanza";
local jid = require "prosody.util.jid";

local function isDown()
	local file = io.open(prosody.paths.data .. "/outage");
	return file ~= nil and file:close();
end

local function bounce(event)
	local stanza = event.stanza;
	if jid.host(stanza.attr.from) ~= "localhost" or not isDown() then return; end
	if stanza.attr.type ~= "error" and stanza.attr.type ~= "result" then
		event.origin.send(st.error_reply(stanza, "wait", "remote-server-timeout"));
	end
	return true;
end

for _, name in ipairs { "message", "presence", "iq" } do
	module:hook(name .. "/bare", bounce, 1000);
	module:hook(name .. "/full", bounce, 1000);
end

local users = module:context("localhost");
users:hook("message/full", function (event)
	local stanza = event.stanza;
	if stanza.attr.type == "groupchat" and jid.host(stanza.attr.from) == module.host and isDown() then
		return true;
	end
end, 1000);
