import type { Node } from "web-tree-sitter";
import { withoutRespelling } from "./respell";
import type { Parameter, TemplateSlot } from "./symbol";

// Readers for the parts of a C++ declaration in tree-sitter's grammar.

/** The names of the template parameters in scope, outermost first. */
export type TemplateNames = readonly string[];

export function oneLine(text: string): string {
  return withoutRespelling(text)
    .replace(/\s+/g, " ")
    .replace(/([(<[]) | ([),\]])/g, "$1$2")
    .trim();
}

const FILLER = new Set([
  "typename",
  "struct",
  "class",
  "enum",
  "template",
  "inline",
  "static",
  "extern",
  "mutable",
  "register",
]);

const positionsByNames = new WeakMap<TemplateNames, Map<string, number>>();

/** A type without its spacing and filler, and with template parameters as `$0`, `$1` and so on. */
export function normalType(text: string, templateNames: TemplateNames): string {
  const words = (withoutRespelling(text).match(/\w+|::|\S/g) ?? []).filter((word) => !FILLER.has(word));
  const positions = positionsByNames.getOrInsertComputed(
    templateNames,
    () => new Map(templateNames.map((name, at) => [name, at])),
  );
  const numbered = words.map((word, at) =>
    positions.has(word) && words[at - 1] !== "::" ? `$${positions.get(word)}` : word,
  );
  return numbered.join(" ").replace(/ (?![\w$])|(?<![\w$]) /g, "");
}

function innerDeclarator(node: Node): Node | undefined {
  const isWrapper = /^(abstract_)?(reference|parenthesized|variadic|attributed)_declarator$/.test(node.type);
  return (
    (isWrapper
      ? node.namedChildren.find(({ type }) => /declarator|identifier|name/.test(type))
      : node.childForFieldName("declarator")) ?? undefined
  );
}

interface Declarator {
  name?: Node;
  /** Set where the name is that of a function, and not of a pointer to one. */
  call?: Node;
}

export function readDeclarator(declarator: Node | null): Declarator {
  let call: Node | undefined;
  let name: Node | undefined;
  for (let node = declarator ?? undefined; node; node = innerDeclarator(node)) {
    if (node.type === "operator_cast") name = node;
    else if (!node.type.endsWith("_declarator")) return { name: node, call };
    else if (node.type.endsWith("function_declarator")) call = node;
    else if (!/parenthesized|attributed|init/.test(node.type)) call = undefined;
  }
  return { name, call };
}

function slice(node: Node, from: number, to: number): string {
  return node.text.slice(from - node.startIndex, to - node.startIndex);
}

const END_OF_TYPE = /[\w>*&] ?[*&]+|[\w>] /;
const TYPE_KEYWORD = /const\b|int\b|long\b|char\b|short\b|double\b/;
const LAST_WORD_OF_PARAMETER = /[a-z_]\w*(?= ?[,)])/;
const NAMED_PARAMETER = new RegExp(
  `(${END_OF_TYPE.source}) ?(?!${TYPE_KEYWORD.source})${LAST_WORD_OF_PARAMETER.source}`,
  "g",
);
/** The word after one of these is a type, not a name. */
const BEFORE_A_TYPE = /\b(const|unsigned|signed|struct|typename) $/;

/** `void(int count)` as `void(int)`: the names in a function type are no part of it. */
function withoutParameterNames(type: string): string {
  return type.replace(NAMED_PARAMETER, (match, endOfType: string, at: number) => {
    const isName =
      type.slice(0, at + 1).includes("(") && !BEFORE_A_TYPE.test(type.slice(0, at + endOfType.length).slice(-16));
    return isName ? endOfType : match;
  });
}

/** The declared type, wherever `const` was written, with the name and whatever `omit` covers taken out. */
export function typeText(declaration: Node, declarator: Node | null, omit: Node | undefined): string {
  // A constexpr variable is const, and the result of a constexpr function is not.
  const qualifier = omit?.type.endsWith("function_declarator") ? /^const$/ : /^const(expr)?$/;
  const isConst = declaration.namedChildren.some(({ type, text }) => type === "type_qualifier" && qualifier.test(text));
  const base = declaration.childForFieldName("type");
  const baseText = base?.childForFieldName("body") ? (base.childForFieldName("name")?.text ?? "") : (base?.text ?? "");
  const inner = declarator?.type === "init_declarator" ? declarator.childForFieldName("declarator") : declarator;
  const around =
    inner && omit
      ? slice(inner, inner.startIndex, omit.startIndex) + slice(inner, omit.endIndex, inner.endIndex)
      : (inner?.text ?? "");
  return (isConst ? "const " : "") + withoutParameterNames(`${baseText} ${around}`);
}

export function readParameters(call: Node, templateNames: TemplateNames): Parameter[] {
  const nodes =
    call
      .childForFieldName("parameters")
      ?.children.filter(({ type }) => type === "..." || type.endsWith("_declaration")) ?? [];
  const parameters = nodes.map((node) => {
    const declarator = node.childForFieldName("declarator");
    const type =
      node.type === "..."
        ? "..."
        : normalType(typeText(node, declarator, readDeclarator(declarator).name), templateNames);
    // A `const` on a parameter that is passed by value is no part of the function's type.
    const outside = /[*&[]/.test(type) ? type.replace(/\*const$/, "*") : type.replace(/^const /, "");
    return { type: outside, optional: node.type.startsWith("optional"), pack: type.endsWith("...") };
  });
  return parameters.length === 1 && parameters[0]?.type === "void" ? [] : parameters;
}

export function readTemplateParameters(template: Node): { parameter: Parameter; slot: TemplateSlot }[] {
  return (template.childForFieldName("parameters")?.namedChildren ?? []).map((outer) => {
    const node = outer.type === "template_template_parameter_declaration" ? (outer.lastNamedChild ?? outer) : outer;
    const isType = node.type.includes("type_parameter");
    const name = isType
      ? (node.childForFieldName("name") ?? node.firstNamedChild)
      : readDeclarator(node.childForFieldName("declarator")).name;
    const isDefaultOnly = name?.id === node.childForFieldName("default_type")?.id;
    const takes = isType ? "typename" : node.childForFieldName("type")?.text;
    return {
      parameter: {
        type: isType ? "typename" : "value",
        optional: node.type.startsWith("optional"),
        pack: node.type.startsWith("variadic"),
      },
      slot: {
        name: isDefaultOnly ? "" : (name?.text ?? ""),
        takes: node === outer ? (takes ?? "") : "template",
        default: (node.childForFieldName("default_type") ?? node.childForFieldName("default_value"))?.text,
      },
    };
  });
}

/** `tail` is what follows the declarator, such as `= 0`. */
export function functionTraits(declaration: Node, call: Node, tail: string): string[] {
  const words = new Set(
    [
      ...declaration.children.filter(({ type }) => /^(virtual|storage_class_specifier)$/.test(type)),
      ...call.children,
    ].map(({ text }) => text),
  );
  const traits = {
    const: words.has("const"),
    static: words.has("static"),
    virtual: words.has("virtual") || words.has("override") || words.has("final"),
    pure: /^= ?0/.test(tail),
    deleted: /^= ?delete/.test(tail),
    "&": words.has("&"),
    "&&": words.has("&&"),
  };
  return Object.entries(traits).flatMap(([trait, has]) => (has ? trait : []));
}

/** What stands between a class's name and its body. */
export function readClassHead(node: Node, templateNames: TemplateNames): { bases?: string[]; traits: string[] } {
  const clause = node.namedChildren.find(({ type }) => type === "base_class_clause");
  const bases = clause?.namedChildren.filter(({ type }) => type !== "access_specifier");
  const isFinal = node.namedChildren.some(({ type }) => type === "virtual_specifier");
  return { bases: bases?.map(({ text }) => normalType(text, templateNames)), traits: isFinal ? ["final"] : [] };
}
