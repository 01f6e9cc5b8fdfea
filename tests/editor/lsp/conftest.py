"""A real client on the language server's standard input and output."""

import pytest_asyncio
from lsprotocol import types as lsp
from pytest_lsp import ClientServerConfig, client_capabilities

from tests.support.editing import COMMAND, LIBRARY, Editor


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def client():
    client = await ClientServerConfig(COMMAND).start()
    capabilities = client_capabilities("visual-studio-code")
    capabilities.general = lsp.GeneralClientCapabilities(position_encodings=["utf-8", "utf-16"])
    capabilities.workspace.did_change_watched_files = None
    answer = await client.initialize_session(lsp.InitializeParams(capabilities))
    assert answer.capabilities.position_encoding == "utf-16"
    yield client
    await client.shutdown_session()
    await client.stop()


@pytest_asyncio.fixture(loop_scope="module")
async def editor(client, tmp_path):
    folder = tmp_path / "a b é%41"
    folder.mkdir()
    editor = Editor(client, folder)
    editor.save("library.ft", LIBRARY)
    yield editor
    for name in list(editor.texts):
        editor.close(name)
