namespace GridResilience.Grids;

/// <summary>How the power flow treats the generators' voltage regulation.</summary>
public enum FlowMethod
{
    /// <summary><see cref="Limits"/> for a RAW file whose stored voltages were solved that way, and otherwise free.</summary>
    Auto,

    /// <summary>Generator Q limits are enforced, and a unit may regulate a remote bus.</summary>
    Limits,

    /// <summary>Each unit holds its own bus at its set-point, whatever reactive power that takes.</summary>
    Free,
}
