// Starts `faulttree lsp`, and starts it again when the setting that names the program changes.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("faulttree").get("path") || "faulttree";
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "faulttree" }));
  client = new LanguageClient("faulttree", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot run "${command} lsp". Set faulttree.path to the full path of the faulttree program.`,
    );
  }
}

async function stop() {
  if (client?.isRunning()) await client.stop();
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("faulttree.path")) stop().finally(start);
    }),
  );
  return start();
};

exports.deactivate = stop;
