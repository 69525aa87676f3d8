using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Reports;
using GridResilience.Tests.FullModel;
using GridResilience.Tests.FullModel.Attacks;

namespace GridResilience.Tests.Studies;

/// <summary>What a report's plots and the exported matrices say, against simulations and other routes.</summary>
public sealed class EvidenceTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // With two actuators, each margin is for one of them while the other's loop stays closed. The link is the whole row.
    [Fact]
    public void A_simulation_decays_just_inside_each_plotted_margin_and_grows_just_outside()
    {
        var plant = Plants.Of("two-area");
        var model = Plants.Model(plant);
        DampingDesign Design(double factor, double addedSeconds)
        {
            GainEntry[] gain = [new(7, 7, 300), GainEntry.Of(9, 4, 500 * factor, 900 * factor, 0.3)];
            var design = Plants.Design(1000, gain, gain);
            return design with { Controller = design.Controller with { LatencySeconds = 0.1 + addedSeconds } };
        }
        var loop = LoopResponse.Of(Terminals.Of(model.Finder, Design(1, 0).Scheme), model.Finder.Intact,
            Loss.None.Leaves(Design(1, 0).K1, 0.1), Plants.Job.Cancellation).Single(each => each.Actuator == 9);
        double Rate(DampingDesign design, Crossover at) =>
            Plants.SimulatedRate(plant, design, new Complex(0, 2 * Math.PI * at.Hz), fromSeconds: 15);
        var (gain, delay) = (loop.GainMargin!, loop.DelayMargin!);

        Assert.Equal([-1, 1, -1, 1], [Math.Sign(Rate(Design(0.97 * gain.GainFactor, 0), gain)),
            Math.Sign(Rate(Design(1.03 * gain.GainFactor, 0), gain)),
            Math.Sign(Rate(Design(1, delay.DelaySeconds - 0.004), delay)),
            Math.Sign(Rate(Design(1, delay.DelaySeconds + 0.004), delay))]);
    }

    [Fact]
    public void The_curves_pass_through_the_verdicts_figures()
    {
        var result = Verified("--shape", "0.55", "--from", "1,2", "--to", "3,4");
        var (evidence, worst) = (result.At("evidence"), result.Number("damping.switched.worst"));
        static double At(JsonElement rows, double x, int column) =>
            rows.EnumerateArray().Single(row => row[0].GetDouble() == x)[column].GetDouble();

        Assert.Equal(worst, Math.Min(At(evidence.At("againstLatency"), 0, 1), At(evidence.At("againstLatency"), 0.1, 1)), 1e-5);
        Assert.Equal(worst, At(evidence.At("againstTransfer.points"), 0, 2), 1e-5);
        Assert.InRange(evidence.At("shapes").EnumerateArray().Single().Number("hz"), 0.4, 0.8);
        // With one actuator, the Nyquist plot's margin is the verdict's, which comes from eigenvalues.
        Assert.Equal(1, evidence.At("loops").EnumerateArray().Last().Number("gainMargin.value") / result.Number("margins.gain"),
            0.02);
        var growing = evidence.At("rootLoci").EnumerateArray().SelectMany(locus => locus.At("modes").EnumerateArray())
            .Where(mode => mode[1].GetDouble() > 0).Min(mode => mode[0].GetDouble());
        Assert.InRange(growing - result.Number("margins.gain"), -0.02, 0.02 + 1.25 * result.Number("margins.gain") / 40);
        Assert.All(["Bode plot at bus 8", "Nyquist plot at bus 8", "Root locus of K1", "Damping against latency",
                "Damping against transfer", "The tie line&#39;s flow", "<h3>Sensors"],
            title => Assert.Contains(title, File.ReadAllText(_folder.PathOf("report.html")), StringComparison.Ordinal));
    }

    [Fact]
    public void A_residue_is_the_move_of_the_mode_under_a_small_gain()
    {
        var residues = Verified().At("evidence.residues");
        var (site, sensor) = ((long)residues.At("sites")[0].Number("bus"), (long)residues.At("sensors")[0].Number("bus"));
        var model = Plants.Model(Plants.Of("two-area"));
        var found = model.ModesAfter(
            Loss.Of(GridResilience.Security.Contingency.Parse(residues.At("contingency").GetString()!).Written), Plants.Job);
        var mode = found.Eigenvalues.Where(Band.Holds).MinBy(Band.Damping);
        var move = ClosedLoop.Eigenvalues(Channel.OfDenseModel(found.Model, Controller.Usual, [site], [sensor]),
            [new(new(site, sensor, 0.1), 0)]).Min(value => (value - mode).Magnitude);

        Assert.Equal(1, 1e4 * move / mode.Magnitude / residues.At("sites")[0].Number("dampingPer1000MwPerHz"), 0.005);
    }

    [Fact]
    public void The_exported_script_is_the_manuals_and_repeats_the_result()
    {
        const string python = "/usr/bin/python3";
        Prerequisite.Require(File.Exists(python) && Directory.Exists("/usr/lib/python3/dist-packages/scipy"),
            "Debian's python3-scipy is not installed.");
        var result = Verified();
        Assert.Contains(LoopFiles.Script, File.ReadAllText(Checkout.PathOf("docs/output.md")), StringComparison.Ordinal);
        // The closed loop that is written must be the one that the script makes from the plant and the controller.
        File.AppendAllText(_folder.PathOf("close_loop.py"), "print(abs(A2 - read('closed-A2')).max() / abs(A2).max())");
        using var process =
            Process.Start(new ProcessStartInfo(python, [_folder.PathOf("close_loop.py")]) { RedirectStandardOutput = true })!;

        Assert.Equal([result.Number("damping.switched.intact"), result.Number("damping.switched.worst"), 0],
            process.StandardOutput.ReadToEnd().Trim().Split('\n')
                .Select(line => double.Parse(line.Split(' ')[^1], CultureInfo.InvariantCulture)),
            (a, b) => Math.Abs(a - b) < 1e-5);
    }

    private JsonElement Verified(params string[] flags) =>
        Tool.Json(["verify", "two-area", "--design", GivenDesigns.LeadLagPath, "--faults", "2", "--out", _folder.Root, .. flags]);
}
