using System.Security.Cryptography;
using GridResilience.Host.Settings;
using GridResilience.Matpower;

namespace GridResilience.Host.Runs;

/// <summary>A grid's file of dynamics as it is at one moment: its bytes, or why it cannot be read.</summary>
internal sealed record DynamicsFile(byte[]? Content, string? Fault)
{
    /// <summary>Null if there is no file, or it cannot be read.</summary>
    public string? Sha256 { get; } = Content is null ? null : Convert.ToHexStringLower(SHA256.HashData(Content));

    public static DynamicsFile Read(GridSettings settings)
    {
        try
        {
            return new(settings.DynamicsPath is { } path ? TextFile.ReadBytes(path).ToArray() : null, Fault: null);
        }
        catch (InputException fault)
        {
            return new(Content: null, fault.Message);
        }
    }
}
