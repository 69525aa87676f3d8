using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// What a reduced channel misses of the whole model's response, E = G − G_fit, measured along the edge of the weak region. E has
/// no pole inside that region, so by the maximum modulus principle it is no larger there.
/// </summary>
internal sealed class FitError
{
    /// <summary>
    /// A mode that the reduced plant lacks needs an error of about 1 in the loop's gain. Past this much, one may be missing.
    /// </summary>
    public const double MostLoopError = 0.3;

    /// <summary>As a part of its size, the least error of an eigenvalue: that of the plant's modes, and of the delays.</summary>
    private const double LeastError = 2e-6;

    /// <summary>An error can peak between two samples, and a first-order bound leaves out what is of higher order.</summary>
    private const double SafetyFactor = 2;

    /// <summary>A mode's error comes from the samples within this factor of its frequency.</summary>
    private const double Neighbourhood = 1.3;

    /// <summary>Past this, in rad/s, the actuator's lag has taken the loop's gain away.</summary>
    private const double HighestRadiansPerSecond = 150;

    /// <summary>Modes this far above a limit always get an estimate, since the loop's error is known only at samples.</summary>
    private const double LeastReach = 0.03;

    private readonly Channel _channel;

    // |E| for each actuator and each sensor, by ascending frequency.
    private readonly (double RadiansPerSecond, double[][] Misses)[] _samples;

    /// <param name="terminals">Whose actuators and sensors are the channel's.</param>
    /// <param name="sweep">The whole model's response between them.</param>
    /// <param name="channel">The reduced channel.</param>
    public FitError(Terminals terminals, Sweep sweep, Channel channel)
    {
        _channel = channel;
        _samples =
        [
            .. from sample in terminals.Finder.Contour.Points.Zip(sweep.Angles)
               where Contour.IsSampled(sample.First) && sample.First.Magnitude < HighestRadiansPerSecond
               let filters = terminals.Controller.Filters(sample.First)
               select (sample.First.Magnitude, sample.Second.Zip(channel.Response(sample.First), (angles, fitted) =>
                   angles.Zip(fitted, (angle, fit) => (filters * angle - fit).Magnitude).ToArray()).ToArray()),
        ];
    }

    /// <summary>How far above a limit a damping ratio must be for an error in the loop's gain not to bring it there.</summary>
    public static double Reach(double loopError) => Math.Clamp(loopError, LeastReach, MostLoopError);

    /// <summary>The largest row sum of |K|·|E| at any frequency, for either gain.</summary>
    public double InLoopGain(Feedback feedback)
    {
        var most = 0.0;
        foreach (var gain in new[] { feedback.First, feedback.Second }.Take(feedback.Switches ? 2 : 1).Select(_channel.Placed))
        {
            var rows = new double[_channel.Actuators.Length];
            foreach (var (_, misses) in _samples)
            {
                Array.Clear(rows);
                foreach (var (actuator, sensor, feed) in gain)
                {
                    foreach (var column in misses) rows[actuator] += feed.Entry.PeakMwPerHz * column[sensor];
                }
                foreach (var row in rows) most = Math.Max(most, row);
            }
        }
        return most;
    }

    /// <summary>
    /// To first order an eigenvalue moves by −(yᵀB)·K·E·(F·x). This bounds the size of that in 1/s, with the poles that were
    /// trimmed from the channel as a further part of E.
    /// </summary>
    public double InMode(Complex value, Coupling coupling, Feed[] gain, Channel trimmed)
    {
        var heard = new Complex[_channel.Sensors.Length];
        foreach (var (actuator, sensor, feed) in _channel.Placed(gain))
            heard[sensor] += coupling.Drive[actuator] * feed.At(value);
        var (size, most) = (Math.Clamp(value.Magnitude, _samples[0].RadiansPerSecond, _samples[^1].RadiansPerSecond), 0.0);
        double[] weights = Array.ConvertAll(heard, Complex.Abs), demands = Array.ConvertAll(coupling.Demand, Complex.Abs);
        var nearest = _samples.Min(sample => Math.Abs(Math.Log(sample.RadiansPerSecond / size)));
        foreach (var (radiansPerSecond, misses) in _samples)
        {
            if (Math.Abs(Math.Log(radiansPerSecond / size)) > nearest + Math.Log(Neighbourhood)) continue;
            most = Math.Max(most, misses.Zip(demands, (column, demand) => demand * Vectors.Dot(column, weights)).Sum());
        }
        if (trimmed.Dropped is { } dropped)
            most += dropped.Response(value)
                .Zip(coupling.Demand, (column, demand) => (demand * ComplexMath.Dot(column, heard)).Magnitude).Sum();
        return double.IsFinite(most) ? SafetyFactor * (most + LeastError * value.Magnitude) : ModeEstimate.Unknown;
    }
}
