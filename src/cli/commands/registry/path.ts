import { fail } from "../../../core/diagnostics/diagnostic";
import { parseId } from "../../../core/formats/id";
import { quote } from "../../../core/text/text";
import { type RegistrySource, registryName } from "../../../io/settings";
import { withNearbyBindings } from "../../../project/manifests/nearby-bindings";
import { indexFolder } from "../../../registry/local/location";
import { openLocalView } from "../../../registry/view/local-view";
import { command } from "../../command";

function anyIdOf(namespace: string): string {
  const hint = "Give the part of an id before the slash.";
  return parseId(`${namespace}/any`) ?? fail("usage", `${quote(namespace)} is not a namespace.`, hint);
}

export default command({
  summary: "Print the folder of the local index",
  args: { namespace: { type: "positional", required: false, description: "Use the registry that has this namespace" } },
  examples: [
    ["registry path", "The bare path, for use in scripts"],
    ["registry path corp", "For a namespace that the project binds to another registry"],
  ],
  async run(context, { namespace }) {
    const { settings } = context;
    const sourceOf = async (id: string): Promise<RegistrySource> =>
      openLocalView(await withNearbyBindings(context)).memberOf(id).source;
    const registry = namespace === undefined ? settings.registry : await sourceOf(anyIdOf(namespace));
    const path = indexFolder({ ...settings, registry });
    return { json: { path, ...(namespace !== undefined && { registry: registryName(registry) }) }, lines: [path] };
  },
});
