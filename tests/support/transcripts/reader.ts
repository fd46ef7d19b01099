import { delimiter, dirname, join } from "node:path";
import { BINARY } from "../../../.github/scripts/compile";
import { git } from "../git";
import { colouredScreen } from "../screen";
import { readText, writeFiles } from "../world";

const QUESTION = "[y/N] ";
/** What these print is theirs, and differs by version. It is shown only if they fail. */
const OTHER_TOOLS = /^(git|cmake) /;

/** Someone who follows a page at a terminal, starting in an empty home folder. */
export class Reader {
  env = {};
  /** Each command so far, with what it left on the screen, in colour. */
  history = [];

  constructor(world) {
    this.world = world;
    this.cwd = world.home;
    this.configureGit("user.name", "Example Team");
    this.configureGit("user.email", "team@example.invalid");
  }

  configureGit(key, value) {
    git(this.world.home, "config", "--file", ".gitconfig", "--add", key, value);
  }

  save(path, content) {
    writeFiles(this.cwd, { [path]: content });
  }

  /** Puts the usual addresses in the place of the scratch folder's and the double's. */
  shorten(text) {
    const { home, github } = this.world;
    return text.replaceAll(home, "/home/you").replaceAll(github.urls.web, "https://github.com");
  }

  /** Runs a line in a pseudo-terminal, and answers yes to a question. A `cd` lasts. */
  async type(line) {
    const { world } = this;
    const cwdFile = join(world.root, "cwd");
    const decoder = new TextDecoder();
    const closed = Promise.withResolvers();
    let raw = "";
    const data = (terminal, bytes) => {
      raw += decoder.decode(bytes, { stream: true });
      if (raw.endsWith(QUESTION)) terminal.write("y\n");
    };
    const PATH = [dirname(BINARY), world.env.PATH].join(delimiter);
    const child = Bun.spawn(["sh", "-c", `trap 'pwd > "$0"' EXIT\n${line}`, cwdFile], {
      cwd: this.cwd,
      env: { ...world.env, ...this.env, PATH, TERM: "xterm", GIT_PAGER: "cat", GIT_TERMINAL_PROMPT: "0" },
      terminal: { data, cols: 120, exit: closed.resolve },
      timeout: 120_000,
    });
    const [status] = await Promise.all([child.exited, closed.promise]);
    this.cwd = readText(cwdFile).trimEnd();
    const screen = status === 0 && OTHER_TOOLS.test(line) ? "" : this.shorten(colouredScreen(raw));
    this.history.push({ line, screen });
    return { status, output: screen && `${Bun.stripANSI(screen).replace(/ +$/gm, "")}\n` };
  }
}
