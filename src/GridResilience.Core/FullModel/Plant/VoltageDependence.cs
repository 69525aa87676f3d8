using System.Numerics;
using GridResilience.FullModel.Devices;

namespace GridResilience.FullModel.Plant;

/// <summary>The exponential load model: P = P₀·(|V|/V₀)^Active and Q = Q₀·(|V|/V₀)^Reactive.</summary>
internal readonly record struct VoltageDependence(int Active, int Reactive) : ILoad
{
    public static VoltageDependence Of(LoadModel model) => model switch
    {
        LoadModel.Current => new(1, 1),
        LoadModel.Power => new(0, 0),
        LoadModel.Mixed => new(1, 2),
        _ => new(2, 2),
    };

    public (Signal Conductance, Signal Susceptance) Factors(Diagram d, double frequencyHz)
    {
        var voltage = d.Terminal.Magnitude();
        return (Injections.Admittance(voltage, Active), Injections.Admittance(voltage, Reactive));
    }

    /// <summary>
    /// A load that is the admittance G + jB at its voltage V draws ΔI = (G + jB)·ΔV + slope·Δ|V|/|V|. This is that slope,
    /// V·((Active − 2)·G + j·(Reactive − 2)·B), which is 0 for an impedance.
    /// </summary>
    public Complex CurrentSlope(Complex admittance, Complex voltage)
    {
        int Excess(int exponent) => voltage.Magnitude < Injections.BreakVoltagePu(exponent) ? 0 : exponent - 2;
        return voltage * new Complex(Excess(Active) * admittance.Real, Excess(Reactive) * admittance.Imaginary);
    }
}
