/** vite.config.ts makes it. */
declare module '*?as-script' {
  const text: string;
  export default text;
}
