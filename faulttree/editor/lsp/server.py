"""The protocol's requests and notifications, each handed to the file that knows the answer."""

import asyncio
import logging
import os
import signal
import sys
from collections.abc import Generator
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method

from faulttree.editor.lsp import jobs
from faulttree.editor.lsp.features import completion, hover, outline, rename
from faulttree.editor.lsp.features.diagnostics import Checker, quick_fixes
from faulttree.editor.lsp.names import Found, Names
from faulttree.editor.lsp.symbols import Symbol
from faulttree.editor.lsp.text import Text
from faulttree.editor.lsp.worker import StoppedError
from faulttree.editor.lsp.workspace import File, Workspace
from faulttree.formats.loading import READERS
from faulttree.version import VERSION

At = (
    lsp.HoverParams
    | lsp.DefinitionParams
    | lsp.ReferenceParams
    | lsp.PrepareRenameParams
    | lsp.RenameParams
)


class _Protocol(LanguageServerProtocol):
    def handle_message(self, message: Any) -> None:
        """Refuses a request that is out of turn. pygls would fail at it, or never answer."""
        method, is_early = getattr(message, "method", None), self._workspace is None
        if method in (None, lsp.EXIT) or (
            not self._shutdown and is_early == (method == lsp.INITIALIZE)
        ):
            super().handle_message(message)
        elif hasattr(message, "id"):
            codes = lsp.ErrorCodes
            code = codes.ServerNotInitialized if is_early else codes.InvalidRequest
            error = lsp.ResponseError(code.value, f"{method} cannot be asked for now")
            self._send_response(message.id, error=error)

    @lsp_method(lsp.INITIALIZE)
    def lsp_initialize(
        self, params: lsp.InitializeParams
    ) -> Generator[Any, Any, lsp.InitializeResult]:
        """Keeps to UTF-16, which every client must support. pygls would take the first offer."""
        if params.capabilities.general:
            params.capabilities.general.position_encodings = None
        return (yield from super().lsp_initialize(params))

    @lsp_method(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: lsp.DidChangeTextDocumentParams) -> Any:
        """Leaves the edit to us, since pygls would end a line at a form feed or U+2028 too."""
        yield self.fm.features[lsp.TEXT_DOCUMENT_DID_CHANGE], (params,), None


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("faulttree", VERSION, protocol_cls=_Protocol)
        self.files = Workspace()
        self.checker = Checker(self.files, self._publish)
        self.probabilities = hover.Probabilities()
        self.is_shut_down = False
        self.starting: asyncio.Future[Any] | None = None

    def supports(self, capability: str) -> Any:
        found: Any = self.client_capabilities
        for name in capability.split("."):
            found = getattr(found, name, None)
        return found

    def _publish(self, params: lsp.PublishDiagnosticsParams) -> None:
        if not self.supports("text_document.publish_diagnostics.related_information"):
            for diagnostic in params.diagnostics:
                diagnostic.related_information = None
        self.text_document_publish_diagnostics(params)

    def changed(self) -> None:
        self.probabilities.forget()
        self.checker.check_again()

    def find(self, params: At) -> tuple[File, Names, list[Found]]:
        file = self.files.at(params.text_document.uri)
        names = Names(self.files.project_of(file))
        return file, names, names.at(file, file.text.offset(params.position))

    def models_near(self, file: File) -> list[Names]:
        """Closed files count too: a rename in a library would otherwise break its includers."""
        projects = self.files.projects([file, *self.files.includers_near(file)])
        own = self.files.project_of(file).files.keys()
        return [Names(project) for project in projects if own & project.files.keys()]

    def stop_workers(self) -> None:
        if self.starting:
            self.starting.cancel()
        self.checker.stop()
        self.probabilities.stop()


server = Server()


def serve() -> int:
    """Gives the exit status that the protocol asks for: 0 only after a shutdown."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # or a thread would go on waiting for input
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_unexpected)
    answers, sys.stdout = sys.stdout, sys.stderr
    try:
        server.start_io(sys.stdin.buffer, answers.buffer)
    finally:
        server.checker.worker.stop()
        server.probabilities.worker.stop()
    return 0 if server.is_shut_down else 1


def _is_unexpected(record: logging.LogRecord) -> bool:
    """A refusal is an answer, and needs no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcException))


@server.feature(lsp.INITIALIZE)
def initialize(params: lsp.InitializeParams) -> None:
    follow_folders(params)
    workers = (server.checker.worker, server.probabilities.worker)
    server.starting = asyncio.gather(*(one.start() for one in workers), return_exceptions=True)


@server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def follow_folders(_: lsp.InitializeParams | lsp.DidChangeWorkspaceFoldersParams) -> None:
    uris = [one.uri for one in server.workspace.folders.values()] or [
        server.workspace.root_uri or ""
    ]
    server.files.folders = [server.files.path_of(uri) for uri in uris if uri.startswith("file:")]


@server.feature(lsp.INITIALIZED)
def watch_files(_: lsp.InitializedParams) -> None:
    if server.supports("workspace.did_change_watched_files.dynamic_registration"):
        watchers = [lsp.FileSystemWatcher(f"**/*{suffix}") for suffix in READERS]
        options = lsp.DidChangeWatchedFilesRegistrationOptions(watchers)
        watch = lsp.Registration("files", lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        server.client_register_capability(lsp.RegistrationParams([watch]))


@server.feature(lsp.SHUTDOWN)
def shutdown(_: None) -> None:
    server.is_shut_down = True
    server.stop_workers()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def did_open(params: lsp.DidOpenTextDocumentParams) -> None:
    document = params.text_document
    server.files.open(document.uri, Text(document.text), document.version)
    server.changed()


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def did_change(params: lsp.DidChangeTextDocumentParams) -> None:
    text = server.files.buffers[params.text_document.uri].text
    for change in params.content_changes:
        if isinstance(change, lsp.TextDocumentContentChangePartial):
            start, end = text.offset(change.range.start), text.offset(change.range.end)
            text = text.edited([(start, end, change.text)])
        else:
            text = Text(change.text)
    server.files.open(params.text_document.uri, text, params.text_document.version)
    server.changed()


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def did_close(params: lsp.DidCloseTextDocumentParams) -> None:
    server.files.close(params.text_document.uri)
    server.changed()


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
@server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def files_changed(_: lsp.DidSaveTextDocumentParams | lsp.DidChangeWatchedFilesParams) -> None:
    server.probabilities.forget()
    server.checker.check_again(after_save=True)


@server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix]))
def code_actions(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    if not server.supports("text_document.code_action.code_action_literal_support"):
        return []
    file = server.files.at(params.text_document.uri)
    return [fix for found in params.context.diagnostics for fix in quick_fixes(file, found)]


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
async def show_hover(params: lsp.HoverParams) -> lsp.Hover | None:
    file, names, found = server.find(params)
    if not found:
        return None
    name = hover.name_to_analyze(found)
    sentence = await server.probabilities.sentence(names.project, name) if name else ""
    formats = server.supports("text_document.hover.content_format") or ()
    shown = hover.contents(found[0], names, sentence, lsp.MarkupKind.Markdown in formats)
    return lsp.Hover(shown, file.text.range(*found[0].span))


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(params: lsp.DefinitionParams) -> list[lsp.Location] | None:
    file, names, found = server.find(params)
    for include in file.includes:
        if include.span[0] <= file.text.offset(params.position) <= include.span[1]:
            included = server.files.file(include.path)
            is_there = included.is_unsaved or os.path.isfile(include.path)
            return [_location(included, (0, 0))] if is_there else None
    places = dict.fromkeys((one.file, one.span) for one in _symbols(found))
    return [_location(names.project.files[key], span) for key, span in places] or None


@server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
def references(params: lsp.ReferenceParams) -> list[lsp.Location]:
    file, _, found = server.find(params)
    wanted = {symbol.identity for symbol in _symbols(found)}
    places = dict.fromkeys(
        (one.file, one.span)
        for names in (server.models_near(file) if wanted else ())
        for one in names.all()
        if one.link.symbol and one.link.symbol.identity in wanted
        if params.context.include_declaration or not one.is_definition
    )
    return [_location(*place) for place in places]


@server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def prepare_rename(params: lsp.PrepareRenameParams) -> lsp.PrepareRenamePlaceholder | None:
    file, _, found = server.find(params)
    if not found:
        return None
    symbol = _symbols(found)[0]
    try:
        rename.places_to_rename(symbol, server.models_near(file))
    except rename.RefusedError as error:
        raise _refusal(error) from None
    return lsp.PrepareRenamePlaceholder(file.text.range(*found[0].span), symbol.name)


@server.feature(lsp.TEXT_DOCUMENT_RENAME)
async def rename_symbol(params: lsp.RenameParams) -> lsp.WorkspaceEdit | None:
    file, _, found = server.find(params)
    if not found:
        return None
    symbol, models = _symbols(found)[0], server.models_near(file)
    try:
        places = rename.places_to_rename(symbol, models)
        changes = rename.edits(places, rename.new_name(params.new_name, symbol, models))
        for names in models:
            await _check_rename(symbol, names, rename.renamed(names, changes).sources)
        if any(server.files.file(one.path) is not one for one in changes):
            raise StoppedError
    except (rename.RefusedError, RuntimeError) as error:
        raise _refusal(error) from None
    except StoppedError:
        raise _refusal("the model changed meanwhile") from None
    return lsp.WorkspaceEdit(
        {
            one.uri: [lsp.TextEdit(one.text.range(a, b), new) for a, b, new in sorted(edits)]
            for one, edits in changes.items()
        }
    )


async def _check_rename(symbol: Symbol, before: Names, after: jobs.Sources) -> None:
    """The real checker has the last word: a rename may bring no new error."""

    async def errors(sources: jobs.Sources) -> list[str]:
        problems = await server.checker.worker.run(jobs.check, sources)
        return [problem.message for problem in problems if problem.severity == "error"]

    if new := await errors(after):
        if len(new) > len(await errors(before.project.sources)):
            raise rename.RefusedError(f"the model would then have an error: {new[0]}")
        rename.check_other_formats(symbol, before.project)


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def document_symbols(
    params: lsp.DocumentSymbolParams,
) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
    kinds = server.supports("text_document.document_symbol.symbol_kind.value_set")
    entries = outline.nested(server.files.at(params.text_document.uri), kinds)
    if server.supports("text_document.document_symbol.hierarchical_document_symbol_support"):
        return entries
    return outline.flat(params.text_document.uri, entries)


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[".", "("]))
def complete(params: lsp.CompletionParams) -> lsp.CompletionList:
    file = server.files.at(params.text_document.uri)
    snippets = bool(server.supports("text_document.completion.completion_item.snippet_support"))
    offset = file.text.offset(params.position)
    items = completion.items(server.files.project_of(file), file, offset, snippets)
    return lsp.CompletionList(is_incomplete=False, items=items)


def _symbols(found: list[Found]) -> list[Symbol]:
    return [one.link.symbol for one in found if one.link.symbol]


def _location(file: File, span: tuple[int, int]) -> lsp.Location:
    return lsp.Location(file.uri, file.text.range(*span))


def _refusal(reason: object) -> JsonRpcException:
    return JsonRpcException(f"Cannot rename: {reason}.", lsp.LSPErrorCodes.RequestFailed.value)
