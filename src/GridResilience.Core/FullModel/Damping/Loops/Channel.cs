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
    /// <summary>Of a reduced channel, the eigenvalue of each diagonal block of A; a pair σ ± jω is [σ −ω; ω σ].</summary>
    public Complex[] Poles { get; init; } = [];

    /// <summary>The damping ratio up to which a reduced channel is exact.</summary>
    public double GuardedDamping { get; init; }

    /// <summary>If set, a reduced channel's weakest modes under a gain are corrected on this.</summary>
    public SparseLoop? Exact { get; init; }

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

    /// <summary>To first order, how a gain moves each pole of a reduced channel.</summary>
    public Complex[] Moves(Feed[] gain)
    {
        var (rows, moves) = (Mode.ColumnsOf(Poles), new Complex[Poles.Length]);
        foreach (var feed in gain)
        {
            var (actuator, sensor) = (Array.IndexOf(Actuators, feed.Actuator), Array.IndexOf(Sensors, feed.Sensor));
            for (var k = 0; k < Poles.Length && actuator >= 0 && sensor >= 0; k++)
            {
                var at = rows[k];
                var move = -feed.MwPerHz * (Poles[k].Imaginary == 0 ? C[sensor, at] * B[at, actuator]
                    : new Complex(C[sensor, at], -C[sensor, at + 1]) * new Complex(B[at, actuator], B[at + 1, actuator]) / 2);
                moves[k] += feed.DelaySeconds > 0 ? move * Complex.Exp(-Poles[k] * feed.DelaySeconds) : move;
            }
        }
        return moves;
    }

    /// <summary>
    /// Without the poles that add under a thousandth to the loop's gain in the weak region. A pole that hardly moves can still
    /// matter, by carrying one actuator's power to another's sensor, so what drives it and what sees it are sized apart.
    /// </summary>
    public Channel Trimmed(Feed[] entries)
    {
        var rows = Mode.ColumnsOf(Poles);
        var feeds = entries.Select(feed => (Size: Math.Abs(feed.MwPerHz), Actuator: Array.IndexOf(Actuators, feed.Actuator),
            Sensor: Array.IndexOf(Sensors, feed.Sensor))).Where(feed => feed.Actuator >= 0 && feed.Sensor >= 0).ToArray();
        double Reach(int k)
        {
            var (first, last, seen, driven) = (rows[k], rows[k + 1] - 1, 0.0, 0.0);
            foreach (var (size, actuator, sensor) in feeds)
            {
                seen += size * double.Hypot(C[sensor, first], C[sensor, last]);
                driven = Math.Max(driven, double.Hypot(B[first, actuator], B[last, actuator]));
            }
            return seen * driven / 2;
        }
        bool[] stays = [.. Poles.Select((pole, k) =>
            Reach(k) > 1e-3 * Math.Max(Band.Damping(pole) - GuardedDamping, 0.01) * pole.Magnitude)];
        if (!stays.Contains(false)) return this;
        int[] kept = [.. Enumerable.Range(0, Poles.Length).Where(k => stays[k])
            .SelectMany(k => Enumerable.Range(rows[k], rows[k + 1] - rows[k]))];
        return this with
        {
            B = Dense.Of(kept.Length, B.Columns, (i, j) => B[kept[i], j]),
            C = Dense.Of(C.Rows, kept.Length, (i, j) => C[i, kept[j]]),
            Poles = [.. Poles.Where((_, k) => stays[k])],
            Unmoved = [.. Unmoved, .. Poles.Where((_, k) => !stays[k])],
        };
    }

    /// <summary>
    /// The whole plant with the actuators' lags and the sensors' filters. A dead bus has no effect and reports 0.
    /// </summary>
    public static Channel Whole(LinearModel model, Controller controller, long[] actuators, long[] sensors)
    {
        var plant = model.Whole(Array.ConvertAll(actuators, model.Rest.Plant.LivePosition),
            Array.ConvertAll(sensors, model.Rest.Plant.LivePosition));
        var (n, size) = (plant.Size, plant.Size + actuators.Length + 2 * sensors.Length);
        Dense a = new(size, size), b = new(size, actuators.Length), c = new(sensors.Length, size);
        for (var i = 0; i < n; i++)
        {
            plant.A.Row(i).CopyTo(a.Row(i));
            plant.B.Row(i).CopyTo(a.Row(i)[n..]);
        }
        for (var k = 0; k < actuators.Length; k++)
            (a[n + k, n + k], b[n + k, k]) = (-1 / controller.LagSeconds, 1 / controller.LagSeconds);
        for (var j = 0; j < sensors.Length; j++)
        {
            // The filter's state follows the angle, and its rate is the frequency. The washout's state follows that.
            var filter = n + actuators.Length + 2 * j;
            plant.C.Row(j).CopyTo(a.Row(filter));
            plant.D.Row(j).CopyTo(a.Row(filter)[n..]);
            a[filter, filter] = -1;
            Vectors.Scale(a.Row(filter), 1 / controller.FilterSeconds);
            Vectors.AddScaled(c.Row(j), 1 / (2 * Math.PI), a.Row(filter));
            c[j, filter + 1] = -1;
            Vectors.AddScaled(a.Row(filter + 1), 1 / controller.WashoutSeconds, c.Row(j));
        }
        return new Channel(a, b, c, actuators, sensors, []);
    }
}
