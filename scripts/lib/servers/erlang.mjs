/** Runs ejabberd's Erlang node directly: ejabberdctl adds epmd, on every interface. */

export const ERLANG_READY = 'Taking expressions';

/** Without epmd nothing can call into the node, so it takes expressions on its standard input. */
const EVALUATOR = `
  io:format("${ERLANG_READY}~n"),
  spawn(fun Next() ->
    {ok, {Id, Source}} = io:read(''),
    {Outcome, Value} = try
      {ok, Tokens, _} = erl_scan:string(unicode:characters_to_list(Source)),
      {ok, Expressions} = erl_parse:parse_exprs(Tokens),
      {value, Result, _} = erl_eval:exprs(Expressions, []),
      {gave, Result}
    catch _:Reason -> {failed, Reason}
    end,
    io:format("Expression ~w ~w ~0p~n", [Id, Outcome, Value]),
    Next()
  end).`;

/** A scheduler that spins while it waits would take a core from the tests. */
const NO_SPINNING = ['+sbwt', 'none', '+sbwtdcpu', 'none', '+sbwtdio', 'none'];

/**
 * The arguments and the environment of `erl`.
 * @param {string} dir Holds ejabberd.yml and data/.
 * @param {string} libraries The folder of ejabberd's Erlang applications.
 */
export function ejabberdNode(dir, libraries) {
  const data = ['-mnesia', 'dir', JSON.stringify(`${dir}/data`)];
  return {
    args: [...NO_SPINNING, '-noshell', ...data, '-s', 'ejabberd', '-eval', EVALUATOR],
    env: {
      EJABBERD_CONFIG_PATH: `${dir}/ejabberd.yml`,
      EJABBERD_LOG_PATH: `${dir}/ejabberd.log`,
      ERL_CRASH_DUMP: `${dir}/crash.dump`,
      ERL_LIBS: libraries,
    },
  };
}

/** The folder of ejabberd's Erlang applications, from the text of its own launcher. */
export const librariesOf = (launcher) => /^\s*ERL_LIBS=["']?(\/[^"'\s]+)/m.exec(launcher)?.[1];

const binary = (text) => `<<${Buffer.from(text).join(',')}>>`;
let expressions = 0;

/**
 * @param {import('../processes.mjs').Process} node
 * @param {string} source Expressions, with a full stop after the last.
 * @returns {Promise<string>} The last one's value, as Erlang prints it.
 */
export async function evaluate(node, source) {
  const id = ++expressions;
  node.stdin.write(`{${id}, ${binary(source)}}.\n`);
  const answer = new RegExp(`Expression ${id} (gave|failed) (.*)\n`);
  const [, outcome, value] = await node.until(() => answer.exec(node.output()), source);
  if (outcome === 'failed') throw new Error(`ejabberd could not evaluate ${source}\n${value}`);
  return value;
}

/** @type {import('./server.mjs').Driver['register']} */
export async function registerInEjabberd({ user, domain, password }, node) {
  const account = [user, domain, password].map(binary).join(', ');
  const result = await evaluate(
    node,
    `Result = case ejabberd_auth:try_register(${account}) of
      {error, exists} -> ejabberd_auth:set_password(${account});
      Other -> Other
    end,
    mnesia:sync_log(),
    Result.`,
  );
  if (result !== 'ok') throw new Error(`ejabberd did not register ${user}: ${result}`);
}
