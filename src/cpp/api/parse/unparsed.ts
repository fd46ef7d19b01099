// Finds where the parser skipped something that may be a declaration.

import type { Node } from "web-tree-sitter";
import { exactlyOneOf } from "../../../core/text/patterns";
import type { HeaderApi } from "./symbol";

/** Parts of a declaration that are taken as text, or not at all, and in which nothing else is declared. */
const OPAQUE_PARTS = exactlyOneOf({
  body: /compound_statement/,
  expressions: /decltype|noexcept|argument_list|initializer_list/,
  templateArguments: /template_argument_list|optional_type_parameter_declaration/,
});

/** A node with its ancestors. Asking tree-sitter for a parent takes time in proportion to the depth. */
interface Visit {
  node: Node;
  parentType?: string;
  /** What it is part of, directly in a namespace or a class. */
  declaration: Node;
  /** False inside a part in which nothing is declared. */
  mayDeclare: boolean;
}

/** The parts that the parser skipped, in order. */
function* skippedIn(root: Node): Iterable<Visit> {
  const pending: Visit[] = [{ node: root, declaration: root, mayDeclare: true }];
  for (let visit = pending.pop(); visit; visit = pending.pop()) {
    const { node, parentType } = visit;
    const { type } = node;
    if (node.isError) yield visit;
    const isList = /declaration_list|translation_unit/.test(type);
    const mayDeclare = OPAQUE_PARTS.test(type)
      ? type === "compound_statement" && parentType !== "function_definition"
      : visit.mayDeclare;
    for (const child of node.children.filter(({ hasError, isError }) => hasError || isError).reverse())
      pending.push({ node: child, parentType: type, declaration: isList ? child : visit.declaration, mayDeclare });
  }
}

function mayHideDeclaration({ node, parentType, mayDeclare }: Visit): boolean {
  return mayDeclare || (parentType !== "compound_statement" && /[;{}]/.test(node.text));
}

export function unparsedIn(root: Node): HeaderApi["unparsed"] {
  // The grammar also reports missing tokens in valid code, such as `= {}`. Only what it skipped is lost.
  const errors = root.hasError ? [...skippedIn(root)].filter(mayHideDeclaration) : [];
  const [first] = errors;
  if (!first) return undefined;
  const declarations = new Set(errors.map(({ declaration }) => declaration));
  const words = [...declarations].flatMap(({ text }) => text.match(/\w+/g) ?? []);
  return { line: first.node.startPosition.row + 1, words: new Set(words) };
}
