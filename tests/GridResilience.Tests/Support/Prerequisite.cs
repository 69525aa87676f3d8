namespace GridResilience.Tests.Support;

/// <summary>What a test needs from outside the checkout.</summary>
internal static class Prerequisite
{
    /// <summary>Skips the test when something is absent, or fails it where GRIDRES_FORBID_SKIPS is set.</summary>
    public static void Require(bool present, string reason)
    {
        if (present) return;
        Assert.True(string.IsNullOrEmpty(Environment.GetEnvironmentVariable("GRIDRES_FORBID_SKIPS")),
            $"Skips are forbidden: {reason}");
        Assert.Skip(reason);
    }

    /// <summary>The path of a public file, such as <c>matpower/case118.m</c>.</summary>
    public static string PublicCase(string relativePath)
    {
        var folder = Environment.GetEnvironmentVariable("GRIDRES_PUBLIC_CASES");
        Require(Directory.Exists(folder), "GRIDRES_PUBLIC_CASES does not name a folder of the public cases.");
        return Path.Combine(folder!, relativePath);
    }
}
