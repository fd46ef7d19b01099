import { command } from "../command";
import { completionScript, SHELLS } from "../flags/completions";
import { choiceArg } from "../flags/values";

export default command({
  summary: "Print a shell's completion script",
  args: { shell: { type: "positional", required: true, description: "bash, zsh or fish" } },
  examples: [
    ["completions bash > ~/.local/share/bash-completion/completions/vix-publish", "For bash"],
    ["completions zsh > ~/.zfunc/_vix-publish", "For zsh, with ~/.zfunc in fpath"],
    ["completions fish > ~/.config/fish/completions/vix-publish.fish", "For fish"],
  ],
  async run(_context, args, table) {
    const lines = await completionScript(choiceArg("SHELL", args.shell, SHELLS), table);
    return { json: { script: lines.join("\n") }, lines };
  },
});
