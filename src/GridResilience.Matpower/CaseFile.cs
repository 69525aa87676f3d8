using System.Security.Cryptography;
using GridResilience.Grids;

namespace GridResilience.Matpower;

/// <summary>A MATPOWER or PSS/E case that has been read.</summary>
public sealed class CaseFile
{
    private readonly CaseFields? _fields;
    private readonly Lazy<string> _sha256;

    internal CaseFile(string name, ReadOnlyMemory<byte> content, CaseFields? fields, Grid grid, ImmutableArray<string> warnings)
    {
        (Name, _fields, Grid, Warnings) = (name, fields, grid, warnings);
        // Hashing loads the system's cryptography library, which a short run would notice.
        _sha256 = new Lazy<string>(() => Convert.ToHexStringLower(SHA256.HashData(content.Span)));
    }

    private CaseFile(CaseFile other, Grid grid) =>
        (Name, _fields, _sha256, Grid, Warnings) = (other.Name, other._fields, other._sha256, grid, other.Warnings);

    /// <summary>The file's name without its folder and extension, such as <c>case118</c>.</summary>
    public string Name { get; }

    /// <summary>
    /// The SHA-256 of the file's bytes, in lower-case hexadecimal. It does not cover a case that the file starts from.
    /// </summary>
    public string Sha256 => _sha256.Value;

    /// <summary>The tables, as MATPOWER's <c>loadcase</c> gives them, or as the RAW records amount to.</summary>
    public Grid Grid { get; }

    /// <summary>What the file holds that the grid leaves out, and what had to be assumed.</summary>
    public ImmutableArray<string> Warnings { get; }

    /// <summary>The same case, with its power flow solved in another way.</summary>
    public CaseFile WithFlow(FlowMethod method) => new(this, Grid.WithFlow(method));

    /// <summary>A numeric field such as <c>gen_dyn</c>, or null where the case has none. A number is a 1x1 table.</summary>
    /// <exception cref="InputException">The field is not numeric, or could not be worked out.</exception>
    internal double[,]? Table(string name) => _fields?.Optional(name)?.ToArray();
}
