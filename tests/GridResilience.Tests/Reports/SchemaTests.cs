using System.CommandLine;
using System.Text.Json;
using GridResilience.Cli;
using Json.Schema;
using static GridResilience.Tests.Support.JsonSchemas;

namespace GridResilience.Tests.Reports;

/// <summary>
/// The schemas in docs/schemas against real output. A new member of a document fails here until its schema has it.
/// </summary>
public sealed class SchemaTests
{
    public static TheoryData<string> Commands => [.. Runs.Commands];

    public static TheoryData<string> Schemas =>
        [.. Directory.GetFiles(Checkout.PathOf("docs/schemas")).Select(path => Path.GetFileName(path).Split('.')[0])];

    [Theory]
    [MemberData(nameof(Commands))]
    public void A_document_has_what_its_schema_says_and_no_more(string command)
    {
        var results = Runs.Of(command);

        Assert.Empty(Faults(Closed(Read(SchemaOf(command))), results.Run.Json));
        Assert.Contains(results.Run.Output, results.Files.Values);
    }

    [Fact]
    public void A_sweep_writes_whole_designs() => Assert.Empty(Faults(Closed(Read("design")),
        JsonElement.Parse(Runs.Of("sweep wscc9 --max-links 0,1,3").Files["design-1.json"])));

    [Fact]
    public void The_exported_loops_have_an_index() =>
        Assert.Empty(Faults(Closed(Read("loop")), JsonElement.Parse(Runs.Of(Runs.Verified).Files["loop.json"])));

    [Theory]
    [MemberData(nameof(Schemas))]
    public void A_schema_is_valid_itself(string name) =>
        Assert.True(MetaSchemas.Draft202012.Evaluate(JsonSerializer.SerializeToElement(Read(name))).IsValid);

    [Fact]
    public void Every_command_that_prints_json_is_run_here()
    {
        static IEnumerable<string> Printing(Command command, string path) =>
            command.Options.Any(option => option.Name == "--json")
                ? [path.Trim()]
                : command.Subcommands.SelectMany(inner => Printing(inner, $"{path} {inner.Name}"));
        string[] names =
            [.. Printing(App.Root(new Terminal(TextWriter.Null, TextWriter.Null, showsProgress: false, default)), "")];

        Assert.Contains("network pattern", names);
        // The hundred-node example is slow, and shares its writer and its members with the five-node one.
        Assert.All(names.Except(["example hundred-node"]),
            name => Assert.Contains(Runs.Commands, command => command.StartsWith(name, StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("design wscc9", "\"formatVersion\": 1", "\"formatVersion\": 2")]
    [InlineData("design wscc9", "\"secure\": true", "\"secure\": \"yes\"")]
    [InlineData("design wscc9", "\"share\": 0.1", "\"share\": 10")]
    [InlineData("design wscc9", "[1, 1, 0.5]", "[1, 0.5]")]
    [InlineData("design wscc9", "\"gain\": \"k2\"", "\"gain\": \"k3\"")]
    [InlineData("design wscc9", "\"dwellSeconds\"", "\"dwells\"")]
    [InlineData(Runs.Verified, "\"formatVersion\": 2", "\"formatVersion\": 1")]
    [InlineData(Runs.Verified, "[7, 4, -500]", "[7, -500]")]
    [InlineData(Runs.Attacked, "\"kind\": \"cut\"", "\"kind\": \"jam\"")]
    [InlineData("modes two-area --design damping.json", "\"phaseDegrees\"", "\"phase\"")]
    [InlineData("network design companion.txt", "\"objective\"", "\"cost\"")]
    [InlineData("example five-node", "\"figures\"", "\"numbers\"")]
    public void A_schema_refuses_a_damaged_document(string command, string sound, string damaged) =>
        Assert.NotEmpty(Faults(Read(SchemaOf(command)), JsonElement.Parse(Runs.Of(command).Run.Output.Replace(sound, damaged))));

    [Fact]
    public void A_published_schema_admits_a_later_member()
    {
        var later = JsonElement.Parse(Runs.Of("design wscc9").Run.Output.Replace("\"secure\":", "\"later\": 1, \"secure\":"));

        Assert.Empty(Faults(Read("design"), later));
        Assert.NotEmpty(Faults(Closed(Read("design")), later));
    }

    [Fact]
    public void The_manual_names_every_file_that_is_written()
    {
        var manual = File.ReadAllText(Checkout.PathOf("docs/output.md"));
        var names = Runs.Commands.SelectMany(command => Runs.Of(command).Files.Keys)
            .Select(name => name.StartsWith("design-", StringComparison.Ordinal) ? "design-N.json"
                : name.Split('-', 2) is ["intact" or "worst", var matrix] ? "CASE-" + matrix : name);

        Assert.All(names.Distinct(), name => Assert.Contains($"`{name}`", manual));
    }

    private static string SchemaOf(string command) => command.Split(' ') switch
    {
        ["damp" or "verify" or "simulate", ..] when Runs.Of(command).Run.Json.TryGetProperty("kind", out var kind) =>
            kind.GetString()!,
        ["verify", ..] => "design",
        ["network", "pattern" or "robustness", ..] and var words => $"network-{words[1]}",
        ["example", ..] => "network",
        var words => words[0],
    };
}
