function value = read_hdf5(file, path, attribute)
% A dataset, or one of its attributes, as h5read gives it: with its axes reversed.
% Octave has no h5read, and its `load` stops at the first list of names, so there h5dump does the reading.
if exist('h5read') && nargin == 2
    value = h5read(file, path);
elseif exist('h5read')
    value = h5readatt(file, path, attribute);
elseif nargin == 2
    value = dumped(file, '-d', path);
else
    value = dumped(file, '-a', strrep([path '/' attribute], '//', '/'));
end
end

function value = dumped(file, option, path)
quoted = @(text) ['''' strrep(text, '''', '''\''''') ''''];
[status, text] = system(['h5dump --no-compact-subset -A 0 -y -e -w 0 -m %.17g ' option ' ' quoted(path) ' ' quoted(file) ' 2>&1']);
if status ~= 0
    error('h5dump could not read %s in %s:\n%s', path, file, text);
end
start = strfind(text, sprintf('\n   DATA {\n'));
[head, data] = deal(text(1:start(1)), text(start(1) + 10:end));
if ~isempty(regexp(head, '\n *DATATYPE +H5T_STRING', 'once'))
    value = cellfun(@unescaped, regexp(data, '"[^\n]*"', 'match')', 'UniformOutput', false);
else
    sizes = regexp(head, '\n *DATASPACE +SIMPLE \{ \(([^)]*)\)', 'tokens', 'once');
    sizes = sscanf(strrep([sizes{:} ''], ',', ' '), '%d')';
    value = reshape(sscanf(strrep(data, ',', ' '), '%f'), [fliplr(sizes) 1 1]);
end
end

function text = unescaped(quoted)
% h5dump writes a byte above 127 as a negative number in octal, whose last three digits hold the byte.
[escapes, between] = regexp(quoted(2:end - 1), '\\(37777777[4-7][0-7]{2}|[0-7]{3}|.)', 'match', 'split');
for k = 1:numel(escapes)
    if numel(escapes{k}) > 2
        escapes{k} = char(mod(sscanf(escapes{k}(end - 2:end), '%o'), 256));
    else
        escapes{k} = do_string_escapes(escapes{k});
    end
end
pieces = [between; escapes {''}];
text = [pieces{:}];
end
