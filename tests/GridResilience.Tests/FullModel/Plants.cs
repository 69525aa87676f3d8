using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Matpower;

namespace GridResilience.Tests.FullModel;

/// <summary>Plants and designs for tests of the full model.</summary>
internal static class Plants
{
    public static Job Job => new(null, TestContext.Current.CancellationToken);

    /// <summary>The methods of a grid that is too large for any dense problem.</summary>
    public static MethodPolicy AsLarge { get; } = new(0, 0);

    /// <summary>The dense method alone.</summary>
    public static MethodPolicy AsSmall { get; } = new(int.MaxValue, int.MaxValue);

    public static string[] Kundur =>
        [Prerequisite.PublicCase("dynamics/kundur.raw"), "--dynamics", Prerequisite.PublicCase("dynamics/kundur_full.dyr")];

    /// <summary>A bundled case with its own dynamics, or a public one with a public file or typical dynamics.</summary>
    public static PlantModel Of(string grid, string? dynamics = null)
    {
        var caseFile = CaseReader.Read(dynamics is null ? grid : Prerequisite.PublicCase(grid));
        return new PlantModel(caseFile.Grid,
            DynamicsReader.Read(caseFile, dynamics is null or "typical" ? dynamics : Prerequisite.PublicCase(dynamics)));
    }

    /// <summary>A DC exciter's Ke of 0 as ANDES takes it. One that is nearly 0 is not worked out at the start.</summary>
    public static Grids.DynamicRecord WithKeAsWritten(Grids.DynamicRecord record) =>
        ModelCatalogue.Create(record) is Esdc1a { Ke: 0 } or Esdc2a { Ke: 0 } or Ieeet1 { Ke: 0 }
            ? ModelCatalogue.With(record, "Ke", -1e-12)
            : record;

    /// <summary>A plant as the one scenario of a study, with some of its outages.</summary>
    public static ScenarioModel Model(PlantModel plant, OutageList? outages = null, double target = 0.05,
        MethodPolicy? policy = null) =>
        ScenarioModel.Of(new ScenarioPlant(Scenario.Base, plant, outages?.On(plant, []) ?? [], []), target, FrequencyBand.Usual,
            Job,
            policy);

    /// <summary>A loop's electromechanical modes.</summary>
    public static Complex[] InBand(this ClosedModes modes) => [.. modes.Values.Where(Band.Holds)];

    public static Verifier Verifier(ScenarioModel model) => new([model], Job.Cancellation);

    /// <summary>The quickest model of an operating point between a design's terminals.</summary>
    public static Channel Channel(ModeFinder finder, DampingDesign design, Equilibrium equilibrium) =>
        LoopPlant.Of(Terminals.Of(finder, design.Scheme), equilibrium, ErrorFactors.One, Job.Cancellation).Channel;

    /// <summary>The small-signal rules for a design in one contingency.</summary>
    public static Question Question(DampingDesign design, string contingency = "intact") =>
        new(design.Scheme, Requirements.Of(design),
        Scenario.Base, contingency == "intact"
            ? Loss.None : Loss.Of(GridResilience.Security.Contingency.Parse(contingency).Written), Rules.SmallSignal);

    /// <summary>
    /// The rate at which a small disturbance dies, in 1/s: the first and the third unit's difference in speed, demodulated at a
    /// mode's frequency under two smooth windows of 10 s.
    /// </summary>
    public static double SimulatedRate(PlantModel plant, DampingDesign design, Complex mode, double fromSeconds = 10)
    {
        var simulator = new Simulator(plant.Intact, WideAreaControl.DevicesOf(plant, design.Scheme));
        var run = new Transient(simulator,
            [new PlantEvent.ReferenceStep(0, 2, 0.01), new PlantEvent.ReferenceStep(0.3, 2, -0.01)],
            new Accuracy(1.0 / 120, 1e-11), new WideAreaControl(simulator, design.Scheme));
        double Amplitude(double from) => Enumerable.Range(0, 400).Select(k =>
        {
            run.AdvanceTo(from + k * 0.025);
            run.Refresh();
            return (run.Read(0, UnitProbe.Speed) - run.Read(2, UnitProbe.Speed)) * Math.Pow(Math.Sin(Math.PI * k / 400), 4)
                * Complex.Exp(-mode * k * 0.025);
        }).Aggregate(Complex.Add).Magnitude;
        var (early, late) = (Amplitude(fromSeconds), Amplitude(fromSeconds + 10));
        return Math.Log(late / early) / 10;
    }

    /// <summary>A design written by hand, with an actuator of one rating at each bus that its gains drive.</summary>
    public static DampingDesign Design(double ratingMw, GainEntry[] k1, GainEntry[] k2, double share = 0.5,
        double periodSeconds = 1) =>
        new(new DampingOptions { Contingencies = OutageList.Branches, Faults = 0 },
            [.. k1.Concat(k2).Select(entry => new Actuator(entry.Actuator, ratingMw)).Distinct()])
        { K1 = [.. k1], K2 = [.. k2], Schedule = new(share, periodSeconds, 1) };
}
