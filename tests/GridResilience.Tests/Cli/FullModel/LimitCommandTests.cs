using System.Text.Json;
using System.Text.Json.Nodes;
using GridResilience.Tests.FullModel;
using GridResilience.Tests.FullModel.Attacks;

namespace GridResilience.Tests.Cli;

public sealed class LimitCommandTests : IDisposable
{
    private static readonly string Dynamics = Checkout.PathOf("cases/two-area.dyr");
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // The cases are moved here, in the case's own language, by the rule that the manual gives.
    [Theory]
    [InlineData(4, 3, "mode")]
    [InlineData(3, 4, "margin")]
    public void Verify_passes_just_inside_the_limit_and_not_just_outside(int from, int to, string cause)
    {
        var design = JsonNode.Parse(File.ReadAllText(GivenDesigns.LeadLagPath))!;
        design["options"]!["target"] = 0.035;
        string[] asked = ["--dynamics", Dynamics, "--design", _folder.Write("design.json", design.ToJsonString())];
        var limit = Tool.Json(["limit", "two-area", "--from", Invariant($"{from}"), "--to", Invariant($"{to}"), .. asked]);
        string Moved(double extraMw) => _folder.Write("moved.m", File.ReadAllText(Checkout.PathOf("cases/two-area.m"))
            + Invariant($"\nmpc.gen({from},2) = mpc.gen({from},2) + {extraMw};\n")
            + Invariant($"mpc.gen({to},2) = mpc.gen({to},2) - {extraMw};\n"));
        bool Passes(double extraMw) => Tool.Run(["verify", Moved(extraMw), .. asked, "--json"]).Json is var verdict
            && verdict.At("security.secure").GetBoolean() && verdict.At("meetsTarget").GetBoolean()
            && verdict.At("security.complete").GetBoolean();
        double Open(double extraMw) => Tool.Json("modes", Moved(extraMw), "--dynamics", Dynamics, "--contingencies", "branches")
            .At("contingencies")[0].Number("damping");
        var (open, controlled) = (limit.Number("extraMw.open"), limit.Number("extraMw.controlled"));

        Assert.Equal((true, false), (Passes(controlled), Passes(controlled + 1)));
        Assert.Equal((true, false), (Open(open) >= 0.035, Open(open + 1) >= 0.035));
        Assert.Equal((controlled - open, "mode", cause),
            (limit.Number("gainedMw"), Kind(limit, "open"), Kind(limit, "controlled")));
    }

    [Fact]
    public void Where_the_flow_ends_first_it_binds_and_the_written_cases_show_it()
    {
        var limit = Tool.Json(["limit", .. Plants.Kundur, "--from", "1,2", "--to", "3,4", "--target", "0", "--faults", "0",
            "--contingencies", _folder.Write("list.txt", "branch 3\n"), "--out", _folder.Root]);
        int Unsolved(string side) =>
            Tool.Json("modes", _folder.PathOf($"open-{side}.raw"), "--dynamics", _folder.PathOf("model.dyr"),
            "--contingencies", _folder.PathOf("list.txt")).At("diverged").GetArrayLength();

        Assert.Equal(("powerFlow", JsonValueKind.Null), (Kind(limit, "open"), limit.At("extraMw.controlled").ValueKind));
        Assert.Equal((0, 1), (Unsolved("inside"), Unsolved("outside")));
    }

    [Theory]
    [InlineData("--from 1,2 --to 2,3", "--from and --to both have bus 2")]
    [InlineData("--from 1,1 --to 3", "--from is empty or has a bus twice")]
    [InlineData("--from 1 --to 8", "--to has bus 8, where no unit runs")]
    [InlineData("--from 1;2 --to 3", "--from has '1;2'")]
    [InlineData("--from 1 --to 3 --gain-margin 3", "--gain-margin is asked of a design")]
    public void Bad_input_names_its_cause(string flags, string message) =>
        Assert.Contains(message, Tool.Run(["limit", "two-area", .. flags.Split(' ')]).Exits(2).Errors, StringComparison.Ordinal);

    private static string? Kind(JsonElement limit, string which) => limit.At($"limitedBy.{which}.kind").GetString();
}
