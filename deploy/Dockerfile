# The image of every service. From the top of the checkout: docker build -f deploy/Dockerfile -t lacewing .
FROM node:22-bookworm-slim AS build
WORKDIR /opt/lacewing
COPY . .
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund
RUN npm run build

FROM node:22-bookworm-slim
COPY --from=build /opt/lacewing /opt/lacewing
RUN install -d -o 1000 -g 1000 /site
ENV NODE_ENV=production LACEWING_HOME=/site LACEWING_HOST=0.0.0.0 LACEWING_SERVICE_HOST=0.0.0.0
USER 1000:1000
WORKDIR /site
ENTRYPOINT ["node", "/opt/lacewing/deploy/cli/bin/lacewing.js"]
CMD ["--help"]
