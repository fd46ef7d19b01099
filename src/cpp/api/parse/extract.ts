import type { Node } from "web-tree-sitter";
import { truncate } from "../../../core/text/text";
import type { Budget } from "./budget";
import { type FunctionNodes, readFunction, startOfBody } from "./functions";
import type { Scope } from "./scope";
import { type ApiSymbol, isHiddenPath, type Kind, ownerOf } from "./symbol";
import { normalType, oneLine, readClassHead, readDeclarator, readTemplateParameters, typeText } from "./syntax";

interface PreparedHeader {
  text: string;
  docs: ReadonlyMap<number, string>;
  trailingDocs: ReadonlyMap<number, string>;
}

type Details = Partial<ApiSymbol> & { signature: string };

const MAX_SCOPE_DEPTH = 48;
const DECLARATIONS = new Set(["function_definition", "declaration", "field_declaration", "type_definition"]);
const ALIAS_KINDS: Partial<Record<string, Kind>> = {
  alias_declaration: "alias",
  namespace_alias_definition: "alias",
  using_declaration: "using",
  concept_definition: "concept",
};
const RECORD_KINDS: Partial<Record<string, Kind>> = {
  class_specifier: "class",
  struct_specifier: "struct",
  union_specifier: "union",
};

/** Walks one syntax tree and gathers its declarations. */
export class Extractor {
  readonly symbols: ApiSymbol[] = [];
  /** The access that each qualified name had where it was first declared. */
  private readonly firstAccess = new Map<string, ApiSymbol["access"]>();
  /** Namespaces such as `v1` that a using-directive opens, which is how older code imitates an inline namespace. */
  private readonly usedVersions: Set<string | undefined>;

  constructor(
    private readonly source: PreparedHeader,
    private readonly budget: Budget,
  ) {
    this.usedVersions = new Set(Array.from(source.text.matchAll(/using namespace (v\d+);/g), ([, name]) => name));
  }

  read(root: Node): this {
    this.block(root, { prefix: "", namespace: "", access: "public", hidden: false, templateNames: [], depth: 0 });
    return this;
  }

  private textFrom(node: Node, scope: Scope, end = node.endIndex): string {
    const start = (scope.template?.start ?? node).startIndex;
    this.budget.spend(end - start);
    return oneLine(this.source.text.slice(start, end)).replace(/ ?;$/, "");
  }

  /** The comment before a declaration, or else the one after it. Only what has no body can have the latter. */
  private documentationOf(node: Node, kind: Kind, start: Node): string {
    const { docs, trailingDocs } = this.source;
    const hasBody = node.type.endsWith("_specifier") || kind === "namespace";
    return docs.get(start.startIndex) ?? (hasBody ? undefined : trailingDocs.get(node.endPosition.row + 1)) ?? "";
  }

  private emit(
    node: Node,
    scope: Scope,
    kind: Kind,
    name: string,
    details: Details,
    start = scope.template?.start ?? node,
  ): void {
    const symbol: ApiSymbol = {
      kind,
      qualifiedName: scope.prefix + name,
      scope: scope.prefix,
      access: scope.hidden ? "hidden" : scope.access,
      isPrivate: scope.access === "hidden",
      documentation: this.documentationOf(node, kind, start),
      line: node.startPosition.row + 1,
      templateParameters: scope.template?.parameters,
      templateSlots: scope.template?.slots,
      friendOf: scope.friendOf,
      traits: [],
      ...details,
      signature: truncate(details.signature, 600),
    };
    // Many symbols can share one long scope or comment.
    this.budget.spend(symbol.qualifiedName.length + symbol.documentation.length);
    if (!this.firstAccess.has(symbol.qualifiedName)) this.firstAccess.set(symbol.qualifiedName, symbol.access);
    this.symbols.push(symbol);
  }

  private block(body: Node, outer: Scope): void {
    let scope = { ...outer, depth: outer.depth + 1, template: undefined };
    for (const node of outer.depth < MAX_SCOPE_DEPTH ? body.namedChildren : []) {
      if (node.type !== "access_specifier") this.declaration(node, scope);
      else scope = { ...scope, access: node.text === "public" || node.text === "protected" ? node.text : "hidden" };
    }
  }

  private declaration(node: Node, scope: Scope): void {
    const { type } = node;
    const body = node.childForFieldName("body");
    if (DECLARATIONS.has(type)) this.declarators(node, scope);
    else if (type === "namespace_definition") this.namespace(node, scope);
    else if (type === "template_declaration") this.template(node, scope);
    else if (type === "friend_declaration") this.friend(node, scope);
    else if (type === "linkage_specification") this.block(body?.type === "declaration_list" ? body : node, scope);
    else if (ALIAS_KINDS[type]) this.aliasOrUsing(node, scope, ALIAS_KINDS[type]);
    else this.definedType(node, scope);
  }

  /** A friend belongs to the namespace. Unless it is an operator or is defined here, it may be declared elsewhere. */
  private friend(node: Node, outer: Scope): void {
    const template = outer.template ?? { start: node };
    const scope: Scope = { ...outer, prefix: outer.namespace, access: "public", template, friendOf: outer.prefix };
    for (const inner of node.namedChildren)
      if (inner.type === "function_definition" || /\boperator\b/.test(inner.text)) this.declarators(inner, scope);
  }

  /** An alias, a concept or a using-declaration. `using namespace` goes by the name `*`. */
  private aliasOrUsing(node: Node, scope: Scope, kind: Kind): void {
    const signature = this.textFrom(node, scope);
    const type = normalType(node.lastNamedChild?.text ?? "", scope.templateNames);
    const imported = /^using (namespace|enum)\b/.test(node.text) ? "*" : type.replace(/.*::/, "");
    const name = kind === "using" ? imported : (node.childForFieldName("name")?.text ?? "");
    const details =
      kind === "concept" ? { signature: signature.replace(/(\bconcept \w+).*/, "$1") } : { signature, type };
    this.emit(node, scope, kind, name, details);
  }

  private namespace(node: Node, outer: Scope): void {
    const [name, body] = [node.childForFieldName("name"), node.childForFieldName("body")];
    // Users need not write an inline namespace, and it often carries a version.
    const isVersion = this.usedVersions.has(name?.text);
    const steps =
      node.firstChild?.text === "inline" || isVersion
        ? []
        : (name?.text.split("::").map((step) => step.trim()) ?? []).filter((step) => !step.startsWith("inline "));
    const prefix = outer.prefix + steps.map((step) => `${step}::`).join("");
    const scope = { ...outer, hidden: outer.hidden || !name || isHiddenPath(prefix.split("::")) };
    if (steps.length > 0)
      this.emit(node, scope, "namespace", steps.join("::"), { signature: `namespace ${ownerOf(prefix)}` });
    if (body) this.block(body, { ...scope, prefix, namespace: prefix });
  }

  private template(node: Node, scope: Scope): void {
    const named = readTemplateParameters(node);
    const templateNames = [...scope.templateNames, ...named.map(({ slot }) => slot.name)];
    this.budget.spend(templateNames.length);
    const template = {
      start: scope.template?.start ?? node,
      parameters: named.map(({ parameter }) => parameter),
      slots: named.map(({ slot }) => ({ ...slot, default: slot.default && normalType(slot.default, templateNames) })),
    };
    const inner = node.lastNamedChild;
    if (inner && scope.depth < MAX_SCOPE_DEPTH)
      this.declaration(inner, { ...scope, template, templateNames, depth: scope.depth + 1 });
  }

  /** A forward declaration is no API, but it fixes a nested class's access, and may hold a template's defaults. */
  private forward(node: Node, scope: Scope, kind: Kind): void {
    const name = node.childForFieldName("name")?.text ?? "";
    this.emit(node, scope, kind, name, { signature: node.text, traits: ["forward"] });
  }

  /** A class or an enum. One without a name takes its typedef's, or else its members belong to the enclosing scope. */
  private definedType(node: Node, scope: Scope, typedefName?: string): void {
    const body = node.childForFieldName("body");
    const record = RECORD_KINDS[node.type];
    if (!body && record) this.forward(node, scope, record);
    if (!body || (!record && node.type !== "enum_specifier")) return;
    const name = normalType(node.childForFieldName("name")?.text ?? typedefName ?? "", scope.templateNames);
    const signature = [this.textFrom(node, scope, body.startIndex), typedefName].filter(Boolean).join(" ");
    // A private class that is defined further down, as `Outer::Impl`, stays private.
    const wasHidden = name.includes("::") && this.firstAccess.get(scope.prefix + name) === "hidden";
    const own = { ...scope, hidden: scope.hidden || scope.access === "hidden" || wasHidden };
    const inner = { ...own, prefix: name ? `${scope.prefix}${name}::` : scope.prefix, template: undefined };
    const start = scope.template?.start ?? (node.parent?.type === "type_definition" ? node.parent : node);
    if (record) {
      if (name) this.emit(node, own, record, name, { signature, ...readClassHead(node, scope.templateNames) }, start);
      this.block(body, { ...inner, access: record === "class" ? "hidden" : "public" });
    } else {
      const kind = /^enum (class|struct)\b/.test(signature) ? "enum class" : "enum";
      if (name) this.emit(node, own, kind, name, { signature }, start);
      this.enumerators(body, inner);
    }
  }

  private enumerators(body: Node, scope: Scope): void {
    for (const node of body.namedChildren.filter(({ type }) => type === "enumerator")) {
      const name = node.childForFieldName("name")?.text ?? "";
      const value = node.childForFieldName("value")?.text.replace(/\s/g, "");
      this.emit(node, scope, "enumerator", name, { signature: oneLine(node.text), value });
    }
  }

  private declarators(node: Node, scope: Scope): void {
    const type = node.childForFieldName("type");
    const declarators = node.childrenForFieldName("declarator");
    const isTypedef = node.type === "type_definition";
    const isUnnamed = type?.childForFieldName("body") && !type.childForFieldName("name");
    const typedefName =
      isTypedef && isUnnamed ? declarators.find((one) => one.type === "type_identifier")?.text : undefined;
    if (type && (declarators.length === 0 || typedefName || (!isUnnamed && type.childForFieldName("body"))))
      this.definedType(type, scope, typedefName);

    for (const declarator of declarators) {
      const { name, call } = readDeclarator(declarator);
      // A qualified name defines something that was declared elsewhere, perhaps privately.
      if (!name || name.isMissing || name.type === "qualified_identifier" || name.text === typedefName) continue;
      if (call && !isTypedef) this.function({ declaration: node, declarator, name, call }, scope);
      else if (type) this.variable(node, scope, declarator, name);
    }
  }

  private variable(node: Node, scope: Scope, declarator: Node, name: Node): void {
    // The name may have had brackets of its own, as in `typedef int(callback)(int)`.
    const type = normalType(typeText(node, declarator, name), scope.templateNames).replace("()(", "(");
    const value = (declarator.childForFieldName("value") ?? node.childForFieldName("default_value"))?.text;
    const valueKind = type.startsWith("const ") ? "constant" : "variable";
    const kind = node.type === "type_definition" ? "alias" : valueKind;
    const body = node.childForFieldName("type")?.childForFieldName("body");
    const whole = this.textFrom(node, scope);
    const signature = truncate(body ? whole.replace(oneLine(body.text), "{…}") : whole, 200);
    this.emit(node, scope, kind, normalType(name.text, scope.templateNames), {
      signature,
      type,
      value: value?.replace(/\s|^\{|\}$/g, ""),
    });
  }

  private function(nodes: FunctionNodes, scope: Scope): void {
    const declared = readFunction(nodes, scope, this.source.text);
    if (!declared) return;
    const { kind, name, ...details } = declared;
    const signature = this.textFrom(nodes.declaration, scope, startOfBody(nodes.declaration));
    this.emit(nodes.declaration, scope, kind, name, { signature, ...details });
  }
}
