// Starts `hsl lsp`, which does all the work.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** Starts and stops happen one after another, however fast the settings change. */
let latest = Promise.resolve();

async function start() {
  const settings = vscode.workspace.getConfiguration("hsl");
  const command = settings.get("path", "hsl");
  /** @type {number | null} */
  const budget = settings.get("budget", null);
  const args = budget === null ? ["lsp"] : ["lsp", "--budget", String(budget)];
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "hsl" }));
  client = new LanguageClient("hsl", "HSL", { command, args }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`"${command} lsp" did not start. Install hsl, or set hsl.path.`);
  }
}

async function stop() {
  if (client?.isRunning()) {
    await client.dispose();
  }
  client = undefined;
}

function restart() {
  latest = latest.then(stop).then(start, start);
  return latest;
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("hsl.restart", restart),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration("hsl") && restart(),
    ),
  );
  return restart();
}

function deactivate() {
  return latest.then(stop);
}

module.exports = { activate, deactivate };
