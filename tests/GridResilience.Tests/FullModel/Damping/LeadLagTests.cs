using System.Numerics;
using System.Text.Json.Nodes;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;
using GridResilience.Numerics;
using GridResilience.Tests.FullModel.Attacks;

namespace GridResilience.Tests.FullModel.Damping;

public sealed class LeadLagTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // x′ = −x + v under K(s) = (3 + 0.5·s·2)/(1 + s·2) has (s + 1)(1 + 2s) + 3 + s = 0, so s = −1 ± j.
    [Fact]
    public void An_entry_closes_as_its_transfer_function_says()
    {
        var channel = new Channel(null, Dense.Identity(1), Dense.Identity(1), [1], [1], []) { Poles = [-1] };
        Feed[] gain = [new(GainEntry.Of(1, 1, low: 3, high: 0.5, cornerSeconds: 2), 0)];

        Assert.InRange((Assert.Single(ClosedLoop.Solve(channel, Feedback.Held(gain)).Values) - new Complex(-1, 1)).Magnitude, 0,
            1e-9);
        Assert.InRange(
            (new RootTracker(channel, channel.Placed(gain)).Near([new(-0.95, 1.1)], 0)!.Value - new Complex(-1, 1)).Magnitude, 0,
            1e-6);
    }

    [Fact]
    public void A_simulation_with_a_true_delay_dies_at_the_Floquet_rate()
    {
        var plant = Plants.Of("two-area");
        var design = Plants.Design(100, [GainEntry.Of(9, 3, 100, 700, 0.3), GainEntry.Of(9, 9, 600, -200, 0.3)],
            [GainEntry.Of(9, 1, 600, -300, 0.3)], periodSeconds: 0.3);
        var mode =
            ControlledModes.Of(Plants.Verifier(Plants.Model(plant)), design, Scenario.Base).InBand().MaxBy(each => each.Real);
        Assert.Equal(mode.Real, Plants.SimulatedRate(plant, design, mode), 0.02 * -mode.Real);
    }

    [Fact]
    public void A_large_grids_methods_give_the_dense_methods_figures()
    {
        var plant = Plants.Of("two-area");
        var question = Plants.Question(GivenDesigns.Read(File.ReadAllText(GivenDesigns.LeadLagPath)), "branch 12")
            with
        { ExactFigures = [Control.K1, Control.K2, Control.Switched] };
        var figures = Array.ConvertAll([Plants.AsSmall, Plants.AsLarge],
            policy => Plants.Verifier(Plants.Model(plant, policy: policy)).Judge(question).Figures);

        Assert.Equal([true, false], figures.Select(each => each[Control.Switched].Method == Method.Dense));
        Assert.All(question.ExactFigures,
            control => Assert.Equal(figures[0][control].Damping, figures[1][control].Damping, 1e-4));
    }

    // The floor is what an independent search reached on ANDES's model. Its best plain gains have 5.01%.
    [Fact]
    public void On_kundur_they_make_up_for_a_long_latency_and_are_written_as_format_3()
    {
        var design = Tool.Json(["damp", .. Plants.Kundur, "--actuators", "7:100", "--contingencies", "branches", "--faults", "0",
            "--lead-lag", "--latency", "0.3"]);

        Assert.InRange(design.Number("damping.switched.worst"), 0.0728, 1);
        Assert.Equal((3, false), (design.Number("formatVersion"), design.TryGetProperty("gainsMwPerHz", out _)));
        Assert.All(design.At("leadLagGainsMwPerHz").EnumerateObject(), gain => Assert.InRange(
            gain.Value.EnumerateArray().Sum(entry => Math.Max(Math.Abs(entry[2].GetDouble()), Math.Abs(entry[3].GetDouble()))), 1,
            2000));
    }

    [Fact]
    public void A_stored_design_opens_whole_and_has_the_figures_that_it_was_stored_with()
    {
        var (stored, again) = (Stored(), JsonNode.Parse(Verify(_ => { }).Exits(0).Output)!);
        Assert.All(["formatVersion", "controller", "actuators", "leadLagGainsMwPerHz", "schedule", "links"],
            name => Assert.True(JsonNode.DeepEquals(stored[name], again[name]), name));
        Assert.All(stored["options"]!.AsObject(), option =>
            Assert.True(JsonNode.DeepEquals(option.Value, again["options"]![option.Key]), option.Key));
        Assert.Equal((double)stored["damping"]!["switched"]!["worst"]!, (double)again["damping"]!["switched"]!["worst"]!, 1e-6);
    }

    [Theory]
    [InlineData("leadLagGainsMwPerHz/k1", "[[8, 4, 100, -2500]]", "leadLagGainsMwPerHz.k1 asks more than its 100 MW")]
    [InlineData("leadLagGainsMwPerHz/k1", "[[8, 4, 100]]", "is not an actuator's bus, a sensor's bus and a low and a high value")]
    [InlineData("controller/cornerSeconds", "null", "controller.cornerSeconds is missing")]
    [InlineData("controller/cornerSeconds", "0", "controller.cornerSeconds is 0, not from 0.02 to 10")]
    [InlineData("formatVersion", "2", "gainsMwPerHz is missing")]
    [InlineData("gainsMwPerHz", "{}", "gainsMwPerHz does not belong in a design of this formatVersion")]
    public void A_design_that_is_not_whole_is_refused(string path, string value, string message) => Assert.Contains(message,
        Verify(design => (path.Split('/') is [var owner, _] ? design[owner]! : design)[path.Split('/')[^1]] =
            JsonNode.Parse(value))
            .Exits(2).Errors, StringComparison.Ordinal);

    private static JsonNode Stored() => JsonNode.Parse(File.ReadAllText(GivenDesigns.LeadLagPath))!;

    private ToolRun Verify(Action<JsonNode> edit)
    {
        var design = Stored();
        edit(design);
        return Tool.Run("verify", "two-area", "--design", _folder.Write("edited.json", design.ToJsonString()), "--json");
    }
}
