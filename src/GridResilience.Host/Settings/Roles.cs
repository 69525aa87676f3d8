namespace GridResilience.Host.Settings;

/// <summary>What a key may do. A route that needs more than reading names the power in its metadata.</summary>
[Flags]
internal enum Powers
{
    /// <summary>As what a route needs: any key will do.</summary>
    None = 0,
    Read = 1,
    Feed = 2,
    Acknowledge = 4,

    /// <summary>Approve, reject, hold and release.</summary>
    Decide = 8,
    Rebuild = 16,
    Delete = 32,
}

/// <summary>A list of keys in the settings, and what they may do.</summary>
internal sealed record Role(string Setting, Powers Powers, string Limit, Func<AccessSettings, Dictionary<string, string>> Keys)
{
    /// <summary>A write key is often a feed's, and a feed must not approve what its own snapshots bring.</summary>
    public static ImmutableArray<Role> All { get; } =
    [
        new("ReadKeys", Powers.Read, "This key is read-only.", access => access.ReadKeys),
        new("FeedKeys", Powers.Feed, "This key may only send snapshots.", access => access.FeedKeys),
        new("WriteKeys", ~Powers.Decide, "This needs one of Access:OperatorKeys.", access => access.WriteKeys),
        new("OperatorKeys", Powers.Read | Powers.Acknowledge | Powers.Decide | Powers.Rebuild,
            "An operator's key may neither send snapshots nor delete a grid.", access => access.OperatorKeys),
    ];
}
