using GridResilience.Matpower;

namespace GridResilience.Tests.Cli;

public class CasesCommandTests
{
    [Fact]
    public void The_list_has_every_bundled_case_with_its_size_and_every_case_of_the_catalogue()
    {
        var output = Tool.Run("cases", "list").Exits(0).Output;

        Assert.Matches(@"\nsynthetic120 +120 +54 ", output);
        var bundled = Directory.GetFiles(Checkout.PathOf("cases"), "*.m").Select(path => Path.GetFileNameWithoutExtension(path));
        Assert.Superset(bundled.Concat(new FetchedCases("").Hashes.Keys).ToHashSet(), output.Split([' ', '\n']).ToHashSet());
    }

    // The address is no web address, so a check that fails to refuse still reaches no server.
    [Theory]
    [InlineData("case9", "--base-url is 'none'")]
    [InlineData("../case9", "not one of MATPOWER's cases")]
    [InlineData("wscc9", "needs no fetching")]
    public void Bad_usage_is_refused_before_any_download(string name, string message) =>
        Assert.Contains(message, Tool.Run("cases", "fetch", name, "--base-url", "none").Exits(2).Errors);

    [Theory]
    [InlineData("nine-bus", "no such file or case. Give a path, or a name from: gridres cases list")]
    [InlineData("absent/case.m", "no such file")]
    public void A_missing_case_is_refused(string name, string message) =>
        Assert.Contains(message, Tool.Run("inspect", name).Exits(2).Errors);
}
