function plant = read_state_space(file)
% READ_STATE_SPACE  An exported state space, in MATLAB or Octave.
%   p = read_state_space('plant.h5');
%   sys = ss(p.A, p.B, p.C, p.D, p.dt, 'InputName', p.input, 'OutputName', p.output);
%
%   dt is 0 if time is continuous. The fields have the names of the file's datasets.

check_format(file, 'modeweld-state-space');
for name = {'A', 'B', 'C', 'D'}
    plant.(name{1}) = read_matrix(file, ['/' name{1}]);
end
plant.dt = read_hdf5(file, '/dt');
for name = {'input', 'input_units', 'output', 'output_units', 'state'}
    plant.(name{1}) = cellstr(read_hdf5(file, ['/' name{1}]));
end
end
