/** A form with every type of field. */
export const EVERY_FIELD = `<x xmlns="jabber:x:data" type="form">
  <title>Deploy</title><instructions>Check each value.</instructions>
  <field var="FORM_TYPE" type="hidden"><value>urn:example:deploy</value></field>
  <field type="fixed"><value>Target</value></field>
  <field var="service" type="text-single" label="Service"><required/><desc>As in the manifest</desc></field>
  <field var="token" type="text-private" label="Token"/>
  <field var="notes" type="text-multi" label="Notes"><value>one</value><value>two</value></field>
  <field var="dry" type="boolean" label="Dry run"/>
  <field var="region" type="list-single" label="Region"><value>us</value>
    <option label="Europe"><value>eu</value></option><option label="America"><value>us</value></option></field>
  <field var="checks" type="list-multi" label="Checks"><value>lint</value>
    <option label="Lint"><value>lint</value></option><option label="Tests"><value>tests</value></option></field>
  <field var="owner" type="jid-single" label="Owner"/>
  <field var="watchers" type="jid-multi" label="Watchers"/>
</x>`;

/** Has slixmpp read the next form that comes, and resolves with its type and values. */
export async function nextForm(peer) {
  const stanza = await peer.nextStanza(
    (xml) => xml.startsWith('<message') && xml.includes('jabber:x:data'),
  );
  return peer.run(
    `form = xmpp.Message(xml=ElementTree.fromstring(f"<s xmlns='jabber:client'>{args}</s>")[0])['form']
return {'type': form['type'], 'values': form.get_values()}`,
    stanza,
  );
}

/** For slixmpp with the plugins xep_0004, xep_0050 and xep_0115: a command of two pages. */
export const DEPLOY_BOT = `
  def ask(instructions, **field):
    form = xmpp['xep_0004'].make_form('form', '', instructions)
    form.add_field(**field)
    return form
  def begin(iq, session):
    session.update(payload=ask('', var='service', ftype='text-single', label='Service', required=True), next=confirm, has_next=True)
    return session
  def confirm(form, session):
    session['service'] = form['values']['service']
    session.update(payload=ask(f"Deploy {session['service']}?", var='sure', ftype='boolean', label='I am sure'), next=finish, has_next=True, allow_complete=True)
    return session
  def finish(form, session):
    session.update(payload=None, next=None, notes=[('info', f"Deployed {session['service']}")])
    return session
  xmpp['xep_0050'].add_command(node='deploy', name='Deploy', handler=begin)
  await xmpp['xep_0115'].update_caps()
  xmpp.send_presence()
`;
