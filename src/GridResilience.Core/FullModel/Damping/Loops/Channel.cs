using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// All of the loop but the gains and their delays: x′ = A·x + B·v and f = C·x, from the MW that actuators are asked for to the Hz
/// that sensors report.
/// </summary>
/// <param name="Rates">A; null for a reduced channel, whose poles give it.</param>
/// <param name="B">A column for each actuator.</param>
/// <param name="C">A row for each sensor.</param>
/// <param name="Actuators">Their buses.</param>
/// <param name="Sensors">Their buses.</param>
/// <param name="Unmoved">Modes that are not in A, because no gain within the ratings can move them.</param>
internal sealed record Channel(Dense? Rates, Dense B, Dense C, long[] Actuators, long[] Sensors, Complex[] Unmoved)
{
    /// <summary>A pole that adds less than this to the loop's gain in the weak region moves no figure that is printed.</summary>
    private const double LeastLoopGain = 1e-3;

    /// <summary>A pole inside the weak region is taken to be this part of its size from a closed loop's mode.</summary>
    private const double LeastDistance = 0.01;

    /// <summary>Of a reduced channel, the eigenvalue of each diagonal block of A; a pair σ ± jω is [σ −ω; ω σ].</summary>
    public Complex[] Poles { get; init; } = [];

    /// <summary>The damping ratio up to which a reduced channel is exact.</summary>
    public double GuardedDamping { get; init; }

    /// <summary>Of a channel that has been trimmed, the poles that were taken out of it.</summary>
    public Channel? Dropped { get; private init; }

    public Dense A => Rates ?? Blocks(Poles);

    public int Size => B.Rows;

    /// <summary>The block-diagonal matrix of some poles.</summary>
    public static Dense Blocks(Complex[] poles)
    {
        var rows = Mode.ColumnsOf(poles);
        var a = new Dense(rows[^1], rows[^1]);
        foreach (var (pole, at) in poles.Zip(rows))
        {
            a[at, at] = pole.Real;
            if (pole.Imaginary != 0)
                (a[at + 1, at + 1], a[at, at + 1], a[at + 1, at]) = (pole.Real, -pole.Imaginary, pole.Imaginary);
        }
        return a;
    }

    /// <summary>A reduced channel's G(s) = C·(s − A)⁻¹·B, for each actuator and then each sensor, in Hz/MW.</summary>
    public Complex[][] Response(Complex s)
    {
        var (rows, real, imaginary) = (Mode.ColumnsOf(Poles), new double[Size], new double[Size]);
        var response = new Complex[Actuators.Length][];
        for (var a = 0; a < response.Length; a++)
        {
            foreach (var (pole, at) in Poles.Zip(rows))
            {
                var (gap, turn) = (s - pole.Real, pole.Imaginary);
                var (first, second) = turn == 0 ? (B[at, a] / gap, Complex.Zero)
                    : ((gap * B[at, a] - turn * B[at + 1, a]) / (gap * gap + turn * turn),
                        (turn * B[at, a] + gap * B[at + 1, a]) / (gap * gap + turn * turn));
                (real[at], imaginary[at]) = (first.Real, first.Imaginary);
                if (turn != 0) (real[at + 1], imaginary[at + 1]) = (second.Real, second.Imaginary);
            }
            response[a] = [.. C.Times(real).Zip(C.Times(imaginary), (x, y) => new Complex(x, y))];
        }
        return response;
    }

    /// <summary>The entries of a gain whose actuator and sensor it has, each with their places in it.</summary>
    public (int Actuator, int Sensor, Feed Feed)[] Placed(IEnumerable<Feed> gain) =>
    [
        .. gain.Select(feed =>
            (Actuator: Array.IndexOf(Actuators, feed.Actuator), Sensor: Array.IndexOf(Sensors, feed.Sensor), feed))
            .Where(each => each.Actuator >= 0 && each.Sensor >= 0),
    ];

    /// <summary>The residue of a reduced channel's pole, whose block starts at a row, from an actuator to a sensor.</summary>
    public Complex Residue(int row, Complex pole, (int Actuator, int Sensor) at) => pole.Imaginary == 0
        ? C[at.Sensor, row] * B[row, at.Actuator]
        : new Complex(C[at.Sensor, row], -C[at.Sensor, row + 1]) * new Complex(B[row, at.Actuator], B[row + 1, at.Actuator]) / 2;

    /// <summary>
    /// Without the poles that add under a thousandth to the loop's gain in the weak region. A pole that hardly moves can still
    /// matter, by carrying one actuator's power to another's sensor, so what drives it and what sees it are sized apart.
    /// </summary>
    public Channel Trimmed(Feed[] entries)
    {
        var rows = Mode.ColumnsOf(Poles);
        var feeds = Placed(entries);
        double Reach(int k)
        {
            var (first, last, seen, driven) = (rows[k], rows[k + 1] - 1, 0.0, 0.0);
            foreach (var (actuator, sensor, feed) in feeds)
            {
                seen += feed.Entry.PeakMwPerHz * double.Hypot(C[sensor, first], C[sensor, last]);
                driven = Math.Max(driven, double.Hypot(B[first, actuator], B[last, actuator]));
            }
            return seen * driven / 2;
        }
        bool[] stays = [.. Poles.Select((pole, k) =>
            Reach(k) > LeastLoopGain * Math.Max(Band.Damping(pole) - GuardedDamping, LeastDistance) * pole.Magnitude)];
        if (!stays.Contains(false)) return this;
        Channel Part(bool isKept)
        {
            int[] states = [.. Enumerable.Range(0, Poles.Length).Where(k => stays[k] == isKept)
                .SelectMany(k => Enumerable.Range(rows[k], rows[k + 1] - rows[k]))];
            return this with
            {
                B = Dense.Of(states.Length, B.Columns, (i, j) => B[states[i], j]),
                C = Dense.Of(C.Rows, states.Length, (i, j) => C[i, states[j]]),
                Poles = [.. Poles.Where((_, k) => stays[k] == isKept)],
            };
        }
        var dropped = Part(isKept: false);
        return Part(isKept: true) with { Unmoved = [.. Unmoved, .. dropped.Poles], Dropped = dropped };
    }

    /// <summary>
    /// The whole plant with the actuators' lags and the sensors' filters. A dead bus has no effect and reports 0.
    /// </summary>
    public static Channel OfDenseModel(LinearModel model, Controller controller, long[] actuators, long[] sensors) =>
        Around(model.StateSpace(Array.ConvertAll(actuators, model.Equilibrium.Plant.LivePosition),
            Array.ConvertAll(sensors, model.Equilibrium.Plant.LivePosition)), controller, actuators, sensors);

    /// <summary>The same round any model from MW at the actuators to radians at the sensors, whose states come first.</summary>
    public static Channel Around(StateSpace plant, Controller controller, long[] actuators, long[] sensors)
    {
        var (n, m, blocks) = (plant.Size, actuators.Length, controller.SensorBlocks());
        // The columns are the plant's states, the actuators', the sensors', and last the demands.
        var size = n + m + blocks.Length * sensors.Length;
        Dense system = new(size, size + m), powers = new(m, size + m), c = new(sensors.Length, size);
        for (var k = 0; k < m; k++)
            controller.ActuatorBlock().Realise(system, n + k, Vectors.Of(size + m, j => j == size + k ? 1 : 0))
                .CopyTo(powers.Row(k));
        double[] Signal(ReadOnlySpan<double> byState, ReadOnlySpan<double> byPower)
        {
            var signal = powers.TransposedTimes(byPower);
            Vectors.AddScaled(signal.AsSpan(0, n), 1, byState);
            return signal;
        }
        for (var i = 0; i < n; i++) Signal(plant.A.Row(i), plant.B.Row(i)).CopyTo(system.Row(i));
        for (int j = 0, state = n + m; j < sensors.Length; j++)
        {
            var signal = Signal(plant.C.Row(j), plant.D.Row(j));
            foreach (var block in blocks) signal = block.Realise(system, state++, signal);
            signal.AsSpan(0, size).CopyTo(c.Row(j));
        }
        return new Channel(Dense.Of(size, size, (i, j) => system[i, j]), Dense.Of(size, m, (i, k) => system[i, size + k]), c,
            actuators, sensors, []);
    }
}
