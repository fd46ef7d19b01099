import { convertWorkflowTemplate, NoOperationTraceWriter, parseWorkflow } from "@actions/workflow-parser";
import { ErrorPolicy } from "@actions/workflow-parser/model/convert";
import { readText } from "./world";

/** What GitHub's own parser finds wrong with a workflow, the workflows that it calls included. */
export async function workflowErrors(root, path, content = readText(root, path)) {
  const { context, value } = parseWorkflow({ name: path, content }, new NoOperationTraceWriter());
  const files = {
    getFileContent: async (reference) => ({ name: reference.path, content: readText(root, reference.path) }),
  };
  const options = { fetchReusableWorkflowDepth: 3, errorPolicy: ErrorPolicy.TryConversion };
  if (value) await convertWorkflowTemplate(context, value, files, options);
  return context.errors.getErrors().map(({ message }) => message);
}
