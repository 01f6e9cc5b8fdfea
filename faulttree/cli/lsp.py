import click


@click.command()
@click.option("--stdio", is_flag=True, help="Changes nothing. Some editors pass it.")
@click.pass_context
def lsp(ctx: click.Context, stdio: bool) -> None:
    """Serve an editor: errors as you type, hover and rename.

    Your editor starts this, and speaks the language server protocol with it on standard input
    and output.
    """
    from faulttree.editor.lsp.server import serve

    ctx.exit(serve())
