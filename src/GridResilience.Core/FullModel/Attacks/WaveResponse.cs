using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Attacks;

/// <summary>The whole linear plant at one frequency, from the MW that each actuator is asked for.</summary>
/// <param name="Hz">The frequency.</param>
/// <param name="Sensed">For each sensor and each actuator, the Hz that the sensor reports.</param>
/// <param name="Flows">For the branches that some actuator moves most, and each actuator, the MW on the branch.</param>
internal sealed record WaveSample(double Hz, Complex[][] Sensed, (Line Line, Complex[] Mw)[] Flows);

/// <summary>The frequency response over the band, between a design's live actuators, its sensors and the branches.</summary>
internal sealed class WaveResponse
{
    /// <summary>Neighbouring frequencies are 0.75% apart, which resolves a peak of that damping.</summary>
    private const int Steps = 400, BranchesForEach = 4;

    public WaveResponse(Equilibrium equilibrium, DampingDesign design, CancellationToken cancellation,
        double[]? frequenciesHz = null)
    {
        var (plant, model) = (equilibrium.Plant, new LinearModel(equilibrium));
        bool IsLive(long bus) => plant.LivePosition(bus) is >= 0 and var at && equilibrium.Configuration.IsLive[at];
        (Equilibrium, Actuators, Sensors) =
            (equilibrium, [.. design.Actuators.Where(each => IsLive(each.Bus))], Array.FindAll(design.Sensors, IsLive));
        Lines = Array.FindAll(plant.Network.Lines, line => equilibrium.Point.Topology.IsClosed(line)
            && equilibrium.Configuration.IsLive[line.From]);
        var batches = (frequenciesHz
            ?? Vectors.Of(Steps + 1, k => Band.LowestHz * Math.Pow(Band.HighestHz / Band.LowestHz, (double)k / Steps)))
            .Chunk(ComplexLanes.Count).ToArray();
        var pencils = new Pool<Pencil>(() => new Pencil(plant.Equations));
        Samples = [.. Cores.Map(batches.Length, k =>
        {
            using var pencil = pencils.Borrow();
            return SamplesAt(batches[k], model, pencil.Item, design.Controller);
        }, cancellation).SelectMany(batch => batch)];
    }

    public Equilibrium Equilibrium { get; }

    public Actuator[] Actuators { get; }

    public long[] Sensors { get; }

    /// <summary>The branches that carry power.</summary>
    public Line[] Lines { get; }

    public WaveSample[] Samples { get; }

    private WaveSample[] SamplesAt(double[] frequenciesHz, LinearModel model, Pencil pencil, Controller controller)
    {
        var shifts = Array.ConvertAll(frequenciesHz, hz => new Complex(0, 2 * Math.PI * hz));
        pencil.Factor(model, shifts);
        var solutions = Array.ConvertAll(Actuators, actuator =>
        {
            var (z, bus) = (pencil.Vector, Equilibrium.Plant.LivePosition(actuator.Bus));
            pencil.Load(bus, model.Input(bus));
            pencil.Solve();
            return z[..(2 * Equilibrium.Point.Voltages.Length)];
        });
        return [.. shifts.Select((s, lane) =>
        {
            var sensed =
                Array.ConvertAll(Array.ConvertAll(Sensors, Equilibrium.Plant.LivePosition),
                    bus => Array.ConvertAll(solutions, z =>
                controller.Filters(s)
                    * (model.Output(bus).Real * z[2 * bus][lane] + model.Output(bus).Imaginary * z[2 * bus + 1][lane])));
            var flows = Array.ConvertAll(Lines, line =>
                (Line: line, Mw: FlowOf(line, solutions, lane, controller.ActuatorBlock().At(s))));
            var most = Enumerable.Range(0, Actuators.Length)
                .SelectMany(a => flows.OrderByDescending(flow => flow.Mw[a].Magnitude).Take(BranchesForEach));
            return new WaveSample(frequenciesHz[lane], sensed, [.. most.DistinctBy(flow => flow.Line.Row)]);
        })];
    }

    /// <summary>The flow is quadratic in the voltages, so a central difference of any size is its exact derivative.</summary>
    private Complex[] FlowOf(Line line, ComplexLanes[][] solutions, int lane, Complex lag)
    {
        var (from, to) = (Equilibrium.Point.Voltages[line.From], Equilibrium.Point.Voltages[line.To]);
        double Slope(Complex atFrom, Complex atTo) => Equilibrium.Plant.Grid.BaseMva / 2
            * (BranchFlow.Of(line.Branch, from + atFrom, to + atTo) - BranchFlow.Of(line.Branch, from - atFrom, to - atTo));
        double a = Slope(1, 0), b = Slope(Complex.ImaginaryOne, 0), c = Slope(0, 1), d = Slope(0, Complex.ImaginaryOne);
        return Array.ConvertAll(solutions, z =>
            lag * (a * z[2 * line.From][lane] + b * z[2 * line.From + 1][lane] + c * z[2 * line.To][lane] + d
                * z[2 * line.To + 1][lane]));
    }
}
