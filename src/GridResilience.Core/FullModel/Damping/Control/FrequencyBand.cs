using System.Numerics;
using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel;

/// <summary>The frequencies of the modes that a target applies to. The rules of the verdict hold outside it too.</summary>
/// <param name="LowHz">The lowest.</param>
/// <param name="HighHz">The highest.</param>
public readonly record struct FrequencyBand(double LowHz, double HighHz)
{
    /// <summary>Slower modes are the washout's own, and the approximants of the delays are true up to the highest.</summary>
    private const double LeastHz = 0.05, MostHz = 3;

    /// <summary>The electromechanical modes, 0.1 to 2 Hz.</summary>
    public static FrequencyBand Usual => new(Band.LowestHz, Band.HighestHz);

    /// <summary>Such as "0.1 to 2 Hz".</summary>
    internal string Text => Invariant($"{LowHz} to {HighHz} Hz");

    internal bool Holds(double hz) => hz >= LowHz && hz <= HighHz;

    internal bool Holds(Complex mode) => Holds(Band.Hz(mode));

    /// <summary>How far a mode's frequency is from the band, in rad/s.</summary>
    internal double Distance(Complex mode) => 2 * Math.PI * Math.Abs(Band.Hz(mode) - Math.Clamp(Band.Hz(mode), LowHz, HighHz));

    internal Weakest WeakestOf(IEnumerable<Complex> modes) => Weakest.Of(modes.Where(Holds));

    /// <exception cref="InputException">An end is out of its range, or the band is empty.</exception>
    internal void Validate()
    {
        if (!(LeastHz <= LowHz && LowHz < HighHz && HighHz <= MostHz))
        {
            throw new InputException(
                Invariant($"`Band` is {Text}. Give the lowest frequency and then the highest, from {LeastHz} to {MostHz} Hz."));
        }
    }
}
