/** The Unicode classes that JavaScript's property escapes lack: Bidi_Class and Joining_Type. */
declare module 'tr46/lib/regexes.js' {
  const regexes: Record<
    | 'combiningClassVirama'
    | 'validZWNJ'
    | 'bidiDomain'
    | 'bidiS1RTL'
    | 'bidiS2'
    | 'bidiS3'
    | 'bidiS4EN'
    | 'bidiS4AN',
    RegExp
  >;
  export default regexes;
}
