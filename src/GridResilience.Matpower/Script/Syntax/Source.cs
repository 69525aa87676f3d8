using System.Text;

namespace GridResilience.Matpower.Script;

/// <summary>A program's UTF-8 text. Places are byte offsets, and become lines and columns only for a message.</summary>
internal sealed class Source(string name, ReadOnlyMemory<byte> text)
{
    public string Name => name;

    public ReadOnlyMemory<byte> Text => text;

    public string LineAt(int offset)
    {
        var before = text.Span[..offset];
        return Invariant($"{name}, line {1 + before.Count((byte)'\n') + before.Count((byte)'\r') - before.Count("\r\n"u8)}");
    }

    public string PlaceAt(int offset)
    {
        var before = text.Span[..offset];
        var column = 1 + Encoding.UTF8.GetCharCount(before[(before.LastIndexOfAny("\r\n"u8) + 1)..]);
        return Invariant($"{LineAt(offset)}, column {column}");
    }

    public InputException Fault(int offset, string problem) => new($"{PlaceAt(offset)}: {problem}");
}
