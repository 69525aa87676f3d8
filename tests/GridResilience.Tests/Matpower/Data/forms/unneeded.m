function mpc = unneeded
% Nothing here that cannot be worked out touches the grid.
mpc = plain;
mpc.labels = cellfun(@(n) num2str(n), num2cell(mpc.bus), 'UniformOutput', false);
mpc.extra.z = 1 + 2i;
mpc.owners(2).name = 'x';
if exist('OCTAVE_VERSION', 'builtin')
    mpc.extra.host = 'Octave';
    fprintf('');
end
