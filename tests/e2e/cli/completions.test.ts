import { expect, test } from "bun:test";
import { shells } from "../../support/tools";
import { World } from "../../support/world";

// Each asks the real shell what the script offers for the line in $LINE. zsh's menu is replaced by a printer.
const ASK = {
  bash: `source ./script; read -ra COMP_WORDS <<< "$LINE"; COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _vix_publish; printf '%s\\n' "\${COMPREPLY[@]}"`,
  zsh: `compdef() { :; }; _describe() { print -l -- \${(M)\${offers%%:*}:#$PREFIX*}; }; source ./script; words=(\${=LINE}); CURRENT=$#words; PREFIX=$words[-1]; _vix_publish`,
  fish: "source script; complete -C $LINE | string replace -r '\\t.*' '' | string match -r -- ^(string split ' ' $LINE)[-1]'.*'",
};

for (const [name, shell] of Object.entries(shells)) {
  test.skipIf(!shell)(`${name} completes commands and their flags`, async () => {
    const world = await World.create();
    const cwd = world.folder(undefined, { script: (await world.run(`completions ${name}`)).stdout });
    const offered = async (line) => {
      const { stdout, stderr } = await world.exec([shell, "-c", ASK[name]], {
        cwd,
        env: { LINE: `vix-publish ${line}` },
      });
      return [...new Set((stdout + stderr).split("\n").filter(Boolean))].sort();
    };
    expect(await offered("re")).toEqual(["registry", "release", "remove"]);
    expect(await offered("--json registry in")).toEqual(["index", "init"]);
    expect(await offered("in")).toEqual(["info", "init", "install"]);
    expect(await offered("init --f")).toEqual(["--force"]);
    expect(await offered("registry review --m")).toEqual(["--merge"]);
    expect(await offered("i --fr")).toEqual(["--frozen"]);
    expect(await offered("0.5.0 --dr")).toEqual(["--dry-run"]);
  });
}
