using System.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>What every machine with rotor circuits shares: the stator, and the swing equation in PSS/E's form.</summary>
/// <param name="Angle">δ.</param>
/// <param name="Speed">ω.</param>
/// <param name="Stator">Id + jIq.</param>
/// <param name="Current">The same in the network's frame.</param>
internal sealed record Rotor(Signal Angle, Signal Speed, Phasor Stator, Phasor Current)
{
    /// <summary>Initialisation starts from this voltage of the q-axis circuits, which is usual for a loaded machine.</summary>
    public const double QuadratureGuessPu = 0.3;

    /// <summary>A machine with the same X″ on both axes.</summary>
    public static Rotor Behind(Diagram d, MachineInputs u, Phasor subtransient, double reactance, double h, double damping)
    {
        Diagram.Require(reactance > 0, Invariant($"X''d is {reactance}. Give a positive reactance."));
        return Behind(d, u, subtransient, (reactance, reactance), h, damping);
    }

    /// <summary>
    /// A voltage E″d + jE″q behind Ra and each axis's X″, with no dependence on speed. δ′ = ω₀·ω, and
    /// 2H·ω′ = (Pm − D·ω)/(1 + ω) − Te, where a turbine that holds its torque has no division.
    /// </summary>
    public static Rotor Behind(Diagram d, MachineInputs u, Phasor subtransient, (Signal D, Signal Q) x, double h, double damping)
    {
        Diagram.Require(h > 0, Invariant($"H is {h}. Give a positive time in seconds; only GENCLS can be an infinite bus."));
        Signal angle = d.State(0), speed = d.State(0);
        // The q axis lies at δ, so the d axis lies at δ − 90°.
        var axis = new Phasor(Signal.Sin(angle), -Signal.Cos(angle));
        // E″d − Vd = Ra·Id − X″q·Iq, and E″q − Vq = Ra·Iq + X″d·Id.
        var (drop, ra) = (subtransient - d.Terminal * axis.Conjugate, u.Site.SourceImpedancePu.Real);
        var stator = 1 / (ra * ra + x.D * x.Q)
            * new Phasor(ra * drop.Real + x.Q * drop.Imaginary, ra * drop.Imaginary - x.D * drop.Real);
        var torque = Phasor.Dot(subtransient, stator) + (x.Q - x.D) * stator.Real * stator.Imaginary;
        var driving = (u.MechanicalPower - damping * speed) / PowerPerTorque(u, speed);
        d.Integrate(angle, 2 * Math.PI * u.Site.FrequencyHz * speed);
        d.Integrate(speed, (driving - torque) / (2 * h));
        return new Rotor(angle, speed, stator, stator * axis);
    }

    public MachineSignals Signals(MachineInputs u, Signal fieldCurrent, double xq) =>
        new(Current, Angle, Speed, fieldCurrent, new Complex(u.Site.SourceImpedancePu.Real, xq))
        { PowerPerTorque = PowerPerTorque(u, Speed) };

    private static Signal PowerPerTorque(MachineInputs u, Signal speed) => u.Site.Swing == SwingEquation.Power ? 1 + speed : 1;
}

/// <summary>
/// One axis of a rotor with a transient and a damper circuit. On the q axis the current is −Iq and the flux E″d.
/// </summary>
internal sealed class RotorAxis
{
    private readonly double _synchronous, _transient, _subtransient, _leakage;
    private readonly Signal _damper;

    public RotorAxis(Diagram d, double synchronous, double transient, double subtransient, double leakage, double guess)
    {
        Diagram.Require(transient > leakage, Invariant(
            $"a transient reactance of {transient} is not above the leakage reactance of {leakage}. ")
            + "Check the order of the values.");
        (_synchronous, _transient, _subtransient, _leakage) = (synchronous, transient, subtransient, leakage);
        (Transient, _damper) = (d.State(guess), d.State(guess));
        Flux = ((subtransient - leakage) * Transient + (transient - subtransient) * _damper) / (transient - leakage);
    }

    /// <summary>The transient voltage E′ of this axis.</summary>
    public Signal Transient { get; }

    /// <summary>The subtransient flux ψ″ of this axis.</summary>
    public Signal Flux { get; }

    /// <summary>
    /// With r = E′ − ψk − (X′ − Xl)·I: T″·ψk′ = r and T′·E′′ = Efd − Ifd, where the Ifd that is returned is
    /// E′ + (X − X′)·(I + r·(X′ − X″)/(X′ − Xl)²) + saturation.
    /// </summary>
    public Signal Drive(Diagram d, Signal current, Signal fieldVoltage, Signal saturation, double tp, double tpp)
    {
        Diagram.Require(tp > 0 && tpp > 0, "an open-circuit time constant is not positive. Give each in seconds.");
        var gap = _transient - _leakage;
        var imbalance = Transient - _damper - gap * current;
        var field =
            Transient + (_synchronous - _transient) * (current + (_transient - _subtransient) / (gap * gap) * imbalance)
            + saturation;
        d.Integrate(_damper, imbalance / tpp);
        d.Integrate(Transient, (fieldVoltage - field) / tp);
        return field;
    }
}
